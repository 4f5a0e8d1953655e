package loaders

import (
	"context"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/trigon/trigon/internal/fault"
	"github.com/trigon/trigon/loaders/delimited"
	"github.com/trigon/trigon/loaders/input"
	"github.com/trigon/trigon/loaders/option"
	"github.com/trigon/trigon/loaders/script"
	"github.com/trigon/trigon/vec"
)

// fileTable is a call that reads files, and its columns.
type fileTable struct {
	script.Call
	fields []vec.Field
}

func (t *fileTable) bind(ctx context.Context) error {
	relation, err := bind(ctx, t.Call)
	if err == nil {
		t.fields = relation.Fields()
	}
	return err
}

func (h *Host) planGraph(ctx context.Context, name string, paths []string, set *option.Set) ([]script.Table, error) {
	undirected, simplify := set.Bool("undirected", false), set.Bool("simplify", false)
	vertexPath, hasVertexPath := set.Text("vertices")
	idColumn := columnOption(set, "id")
	edges := fileTable{Call: script.Call{Function: "read_edges", Paths: paths, Options: set.Rest()}}
	// The reader's options are checked here too, so that a wrong one is reported beside load_graph's own.
	readEndChoice(set)
	delimited.ReadOptions(set)
	if err := set.Err(); err != nil {
		return nil, err
	}
	files, err := h.find(ctx, paths...)
	if err == nil {
		err = edges.bind(ctx)
	}
	if err != nil {
		return nil, err
	}
	if !hasVertexPath {
		vertexPath = h.vertexFileAmong(files)
	}
	vertexTable := script.Table{Name: name + "_vertices"}
	edgeTable := script.Table{Name: name + "_edges", From: vertexTable.Name, To: vertexTable.Name, Closed: vertexPath == ""}
	keyType := commonKeyType(edges.fields[0].Type, edges.fields[1].Type)
	switch {
	case vertexPath != "":
		vertices, err := h.openVertices(ctx, vertexPath, idColumn, edges.Options)
		if err != nil {
			return nil, err
		}
		keyType = commonKeyType(keyType, vertices.fields[vertices.id].Type)
		vertexTable.Query = vertices.query(keyType)
	case idColumn != nil:
		return nil, fault.Binding.Errorf("load_graph: option id names a column of the vertex file, and there is none")
	default:
		from := script.Name(edgeTable.Name)
		if simplify { // a vertex whose only edge is a loop is still a vertex
			from = "(" + edgeQuery(edges, keyType, false, false) + ") e"
		}
		vertexTable.Query = script.DerivedVertices(script.End{Table: from, Column: "src"}, script.End{Table: from, Column: "dst"})
	}
	edgeTable.Query = edgeQuery(edges, keyType, undirected, simplify)
	return []script.Table{edgeTable, vertexTable}, nil
}

// commonKeyType loses nothing: a column of text is only ever found to be integers
// if each is spelled as a cast to text spells it.
func commonKeyType(a, b vec.Type) vec.Type {
	switch {
	case a == b:
		return a
	case a.IsInteger() && b.IsInteger():
		return vec.Type{Kind: max(a.Kind, b.Kind)}
	}
	return vec.Varchar
}

func castKey(field vec.Field, to vec.Type, name string) string {
	if field.Type == to {
		return script.Name(field.Name) + " AS " + name
	}
	return fmt.Sprintf("CAST(%s AS %s) AS %s", script.Name(field.Name), to, name)
}

func edgeQuery(edges fileTable, keyType vec.Type, undirected, simplify bool) string {
	properties, rest := fieldNames(edges.fields[2:]), ""
	if len(properties) > 0 {
		rest = ", " + script.Names(properties)
	}
	query := fmt.Sprintf("SELECT %s, %s%s FROM %s", castKey(edges.fields[0], keyType, "src"), castKey(edges.fields[1], keyType, "dst"), rest, edges.Call)
	if simplify {
		ends := "src, dst"
		if undirected {
			// Unlike least and greatest, this keeps a NULL end, and such an edge stays to be reported.
			ends = "CASE WHEN e.dst < e.src THEN e.dst ELSE e.src END AS src, CASE WHEN e.dst < e.src THEN e.src ELSE e.dst END AS dst"
		}
		query = fmt.Sprintf("SELECT %s%s FROM (%s) e WHERE (e.src = e.dst) IS NOT TRUE", ends, rest, query)
		if rest == "" {
			query = "SELECT DISTINCT src, dst FROM (" + query + ") e"
		} else {
			rank := script.Name(delimited.UniqueNames(append(properties, "rank"))[len(properties)])
			query = fmt.Sprintf("SELECT src, dst%s FROM (SELECT *, row_number() OVER (PARTITION BY src, dst ORDER BY %s) AS %s FROM (%s) e) e WHERE %[3]s = 1",
				rest, script.Names(properties), rank, query)
		}
	}
	if !undirected {
		return query
	}
	query = fmt.Sprintf("WITH listed AS (%s) SELECT * FROM listed UNION ALL SELECT dst, src%s FROM listed e WHERE e.src <> e.dst", query, rest)
	if simplify {
		return query
	}
	return query + " AND NOT EXISTS (SELECT 1 FROM listed back WHERE back.src = e.dst AND back.dst = e.src)"
}

// vertexFileAmong finds the vertices that come with the edges: NAME.v beside Graphalytics' NAME.e,
// or the one file of a folder or archive that is named for nodes.
func (h *Host) vertexFileAmong(files []*input.File) string {
	edges := edgeFiles(files)
	if len(edges) > 1 {
		h.notify(fmt.Sprintf("%d files, from %s to %s, were read as one edge list", len(edges), edges[0].Name, edges[len(edges)-1].Name))
	}
	if name := edges[0].Name; len(files) == 1 && input.Suffix(name) == ".e" {
		suffix := len(input.Uncompressed(name)) - 1
		sibling := name[:suffix] + string(name[suffix]+'v'-'e') + name[suffix+1:]
		if _, err := os.Stat(sibling); err == nil {
			return sibling
		}
	}
	candidates := slices.DeleteFunc(slices.Clone(files), func(f *input.File) bool {
		name := strings.ToLower(baseName(f.Name))
		isVertices := input.Suffix(name) == ".v" || strings.Contains(name, "nodes") || strings.Contains(name, "vertices")
		return !isVertices || slices.Contains(edges, f)
	})
	if len(candidates) != 1 {
		return ""
	}
	return candidates[0].Name
}
