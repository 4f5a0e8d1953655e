package remote

import (
	"context"
	"fmt"

	"github.com/trigon/trigon/pgq"
	"github.com/trigon/trigon/pgq/parse"
	"github.com/trigon/trigon/vec"
)

// The steps of a triangle count. Each edge points at its end of higher degree, so no vertex keeps more
// neighbours than the square root of twice the rows, and their lists are short enough to intersect. Any order
// of the vertices gives the same count, so the degrees need not wait for repeated edges to be dropped.
const (
	degreesQuery = `SELECT id, count(*) AS degree FROM (SELECT explode(array(low, high)) AS id FROM (%s)) GROUP BY id`
	sizeQuery    = `SELECT count(id), coalesce(sum(degree), 0) DIV 2 FROM %s`
	listsQuery   = `SELECT %s if(l.degree <= h.degree, low, high) AS tail, collect_set(if(l.degree <= h.degree, high, low)) AS heads
FROM (%s) JOIN %[3]s AS l ON l.id = low JOIN %[3]s AS h ON h.id = high WHERE low <> high GROUP BY 1`
	closingQuery = `SELECT %s count(*), coalesce(sum(array_size(array_intersect(b.heads, a.heads))), 0)
FROM (SELECT heads, explode(heads) AS head FROM %[2]s) AS a LEFT JOIN %[2]s AS b ON b.tail = a.head`
)

// Spark knows nothing of a kept view's size, and would shuffle even a small one.
// Up to these sizes, which take some tens of megabytes, it is told to send the view to every executor.
const broadcastVertices, broadcastEdges = 1 << 20, 1 << 22

// textWidth is how many integers a text id is taken to be as long as.
const textWidth = 16

// Triangles gives the numbers of vertices, edges and triangles of an undirected simple graph.
// The query in pairs gives the ends of each edge as low and high, in that order.
func (c *Cluster) Triangles(ctx context.Context, pairs string, out Receiver) error {
	statement, err := parse.Statement(pairs)
	if err != nil {
		return err
	}
	return c.asJob(ctx, func(j *job) error {
		bound, err := j.bindOnSpark(statement)
		if err != nil {
			return err
		}
		plan, width := bound.(*pgq.Query).Plan, int64(1)
		if plan.Columns()[0].Type.Layout() == vec.LayoutString {
			width = textWidth
		}
		if pairs, err = j.compile(plan); err != nil {
			return err
		}
		counts, err := j.triangles(pairs, width)
		if err != nil {
			return err
		}
		var fields []vec.Field
		row := &vec.Chunk{Len: 1}
		for i, name := range []string{"vertices", "edges", "triangles"} {
			fields, row.Cols = append(fields, vec.Field{Name: name, Type: vec.BigInt}), append(row.Cols, vec.Constant(counts[i]))
		}
		if err := out.Start(fields); err != nil {
			return err
		}
		return out.Push(row)
	})
}

func (j *job) triangles(pairs string, width int64) ([]vec.Value, error) {
	degrees, err := j.keep(fmt.Sprintf(degreesQuery, pairs))
	if err != nil {
		return nil, err
	}
	size, err := j.firstRow(fmt.Sprintf(sizeQuery, degrees), vec.BigInt, vec.BigInt)
	if err != nil {
		return nil, err
	}
	vertices, rows := size[0], size[1]
	lists, err := j.keep(fmt.Sprintf(listsQuery, broadcastIf(vertices.I64 <= broadcastVertices/width, "l, h"), pairs, degrees))
	if err != nil {
		return nil, err
	}
	counts, err := j.firstRow(fmt.Sprintf(closingQuery, broadcastIf(rows.I64 <= broadcastEdges/width, "b"), lists), vec.BigInt, vec.BigInt)
	return append([]vec.Value{vertices}, counts...), err
}

func broadcastIf(small bool, aliases string) string {
	if !small {
		return ""
	}
	return "/*+ BROADCAST(" + aliases + ") */"
}
