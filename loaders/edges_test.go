package loaders

import (
	"strings"
	"testing"

	"github.com/trigon/trigon/vec"
)

func TestEdgeFormats(t *testing.T) {
	const plain, weighted = "src BIGINT|dst BIGINT\n1|2\n3|4", "src BIGINT|dst BIGINT|weight DOUBLE\n1|2|0.5\n3|4|2.0"
	const named = "src VARCHAR|dst VARCHAR\nann|bob\nbob|cy"
	checkFiles(t, "read_edges", []fileCase{
		{name: "SNAP", content: "# A graph\r\n# FromNodeId\tToNodeId\r\n1\t2\r\n#5\t6\r\n3\t4\r\n", want: plain},
		{name: "prose above", content: "# to from here\n1 2\n3 4\n", want: plain},
		{name: "runs of blanks", content: "  1 \t 2 \n3    4 # why\n", want: plain},
		{name: "runs of tabs", content: "1\t\t2\n3\t\t4\n", want: plain},
		{name: "comma and space", content: "1, 2\n3, 4\n", want: plain},
		{name: "weights", content: "1 2 0.5\n3 4 2\n", want: weighted},
		{name: "decimal commas", content: "1;2;0,5\n3;4;2,0\n", want: weighted},
		{name: "times", content: "1 2 1082040961\n", want: "src BIGINT|dst BIGINT|time BIGINT\n1|2|1082040961"},
		{name: "weights and times", content: "6,2,-4,1289241911.5\n", want: "src BIGINT|dst BIGINT|weight BIGINT|time DOUBLE\n6|2|-4|1289241911.5"},
		{name: "KONECT", content: "% sym unweighted\n% 2 4 4\n1 2 \n3 4 \n", want: plain},
		{name: "Matrix Market", content: "%%MatrixMarket matrix coordinate real general\n% c\n4 4 2\n1 2 .5\n3 4 2\n", want: weighted},
		{name: "Matrix Market cut", content: "%%MatrixMarket matrix coordinate pattern general\n4 4 3\n1 2\n3 4\n", fails: "declares 3 entries and has 2"},
		{name: "Matrix Market dense", content: "%%MatrixMarket matrix array real general\n1 1\n5\n", fails: "dense"},
		{name: "NetworkX", content: "1 2 {}\n3 4 {'a': 1, 'b': 2}\n", want: "src BIGINT|dst BIGINT|attributes VARCHAR\n1|2|{}\n3|4|{'a': 1, 'b': 2}"},
		{name: "Gephi", content: "Id,Target,Source,Type\n0,2,1,Directed\n", want: "src BIGINT|dst BIGINT|Id BIGINT|Type VARCHAR\n1|2|0|Directed"},
		{name: "pandas", content: ",a,b\n0,1,2\n5,3,4\n", want: plain},
		{name: "pandas unnamed", content: ",0,1\n0,1.0,2.0\n1,3.0,4.0\n", want: plain},
		{name: "pandas twice", content: "Unnamed: 0,a,b\n0,1,2\n1,3,4\n", want: plain},
		{name: "R", content: "\"\",\"from\",\"to\"\n\"1\",1e+05,2\n", want: "src BIGINT|dst BIGINT\n100000|2"},
		{name: "Neo4j", content: "since:int,:END_ID(P),:START_ID(P),:TYPE\n9,b,a,KNOWS\n", want: "src VARCHAR|dst VARCHAR|since BIGINT|type VARCHAR\na|b|9|KNOWS"},
		{name: "numbered ends", content: "when|Person1Id|Person2Id\n5|1|2\n", want: "src BIGINT|dst BIGINT|when BIGINT\n1|2|5"},
		{name: "text ids", content: "ann bob\nbob cy\n", want: named},
		{name: "text ids under a header", content: "source,target\nann,bob\nbob,cy\n", want: named},
		{name: "text ids with spaces", content: "New York\tLos Angeles\nLos Angeles\tLa Paz\n", want: "src VARCHAR|dst VARCHAR\nNew York|Los Angeles\nLos Angeles|La Paz"},
		{name: "hash tags", content: "# tags\n#go #db\ngo db\n", want: "src VARCHAR|dst VARCHAR\n#go|#db\ngo|db"},
		{name: "unknown header", content: "hero,villain\nann,bob\n", want: "src VARCHAR|dst VARCHAR\nhero|villain\nann|bob", notice: "say header := true"},
		{name: "unknown ends", content: "x,y,z\n1,2,3\n", want: "src BIGINT|dst BIGINT|z BIGINT\n1|2|3", notice: "columns x and y were taken for the ends"},
		{name: "chosen ends", content: "x,y,z\n1,2,3\n", options: options{"src": text("Z"), "dst": vec.BigIntOf(1)}, want: "src BIGINT|dst BIGINT|y BIGINT\n3|1|2"},
		{name: "arrows", content: "a -> b\nb -> c\n", fails: "say dst := 3"},
		{name: "arrows between numbers", content: "1 -- 2\n3 -- 4\n", fails: "say dst := 3"},
		{name: "arrows passed over", content: "1 -> 2\n", options: options{"dst": vec.BigIntOf(3)}, want: "src BIGINT|dst BIGINT|column2 VARCHAR\n1|2|->"},
		{name: "tuples", content: "(1, 2)\n(2, 3)\n", fails: `in brackets, as "(1" shows`},
		{name: "tuples of names", content: "('a','b',1.5)\n('b','c',2)\n", fails: "in brackets"},
		{name: "lists with commas", content: "[1, 2],\n[2, 3],\n[3, 1]\n", fails: "in brackets"},
		{name: "brackets in ids", content: "(a) (b)\n(b) (c)\n", want: "src VARCHAR|dst VARCHAR\n(a)|(b)\n(b)|(c)"},
		{name: "tuples as they are", content: "(1,2)\n", options: options{"src": vec.BigIntOf(1), "dst": vec.BigIntOf(2), "header": vec.BooleanOf(false)}, want: "src VARCHAR|dst VARCHAR\n(1|2)"},
		{name: "adjacency lists", content: "1: 2 3\n2: 3 1\n", fails: "adjacency lists"},
		{name: "closing semicolons", content: "1 2;\n2 3;\n", fails: "punctuation mark after each edge"},
		{name: "commas and closing semicolons", content: "1,2;\n2,3;\n", fails: "punctuation mark after each edge"},
		{name: "007 beside 7", content: "7 1\n007 1\n", want: "src VARCHAR|dst VARCHAR\n7|1\n007|1", notice: `"007"`},
		{
			name: "late text id", content: strings.Repeat("1 2\n", 299_999) + "3 NA\n", notice: `line 300000: column dst is read as text because of "NA"`,
			want: "src VARCHAR|dst VARCHAR\n" + strings.Repeat("1|2\n", 299_999) + "3|NA",
		},
		{name: "no edges", content: "# none\n", want: "src BIGINT|dst BIGINT"},
		{name: "no bytes", content: "", fails: "is empty"},
		{name: "one column", content: "1\n2\n", fails: "has one column"},
		{name: "short line", content: "1 2\n3\n4 5\n", fails: `line 2: expected 2 fields and found 1 in "3"`},
		{name: "long line", content: "1 2\n3 4 5\n", fails: "line 2: expected 2 fields and found 3"},
	})
}
