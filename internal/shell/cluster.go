package shell

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"strings"

	"github.com/spf13/cobra"

	"github.com/trigon/trigon/internal/engine"
	"github.com/trigon/trigon/internal/pipeline"
	"github.com/trigon/trigon/internal/remote"
	"github.com/trigon/trigon/pgq/ast"
	"github.com/trigon/trigon/pgq/parse"
)

// runner deals with one statement.
type runner func(ctx context.Context, text string) error

func checkEngineFlag(cmd *cobra.Command) error {
	switch flag := cmd.Flags().Lookup("engine"); {
	case flag == nil || !flag.Changed:
	case cmd.HasParent() && cmd.Name() != "triangles":
		return fmt.Errorf("%s does not run on a cluster; leave out --engine", cmd.CommandPath())
	case flag.Value.String() == "":
		return errors.New("the address after --engine is empty")
	}
	return nil
}

// factorize is the one setting that shapes the SQL for another engine.
func (s *settings) factorize() pipeline.Choice {
	return map[string]pipeline.Choice{"on": pipeline.Always, "off": pipeline.Never}[strings.ToLower(s.engine.Settings["factorize"])]
}

// withEngine is withConsole, on the cluster if there is one.
func (s *settings) withEngine(path string, use func(c *console) error) error {
	if s.cluster == "" {
		return s.withConsole(path, use)
	}
	if path != "" {
		return errors.New("a DATABASE cannot be used with --engine, whose tables are the cluster's")
	}
	return s.withCluster(func(c *console, cluster *remote.Cluster) error {
		c.elsewhere = c.onCluster(cluster.Run)
		return use(c)
	})
}

func (s *settings) withCluster(use func(*console, *remote.Cluster) error) error {
	return s.withConsole("", func(c *console) error {
		ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
		cluster, err := remote.Connect(ctx, s.cluster, s.factorize())
		if stop(); err != nil {
			return err
		}
		defer cluster.Close()
		return use(c, cluster)
	})
}

// onCluster returns the runner that prints what run gives.
func (c *console) onCluster(run func(ctx context.Context, text string, out remote.Receiver) error) runner {
	return func(ctx context.Context, text string) error {
		statement, _ := parse.Statement(text) // run reports an error
		_, isPlan := statement.(*ast.Explain)
		out := c.output(isPlan)
		if err := run(ctx, text, out); err != nil {
			return err
		}
		return out.finish()
	}
}

// objects returns what the dot commands list.
func (c *console) objects() ([]engine.Object, error) {
	if c.elsewhere != nil {
		return nil, errors.New("this command lists only a local database; DESCRIBE shows one table")
	}
	return c.session.Objects(context.Background())
}

func (s *settings) clusterTriangles(source, table string) error {
	if (source == "") == (table == "") {
		return errors.New("with --engine, give either a SOURCE that the cluster can read, or --table for a table in its catalog")
	}
	edges := "read_edges(" + parse.QuoteString(source) + ")"
	if table != "" {
		edges = parse.QuoteName(table)
	}
	return s.withCluster(func(c *console, cluster *remote.Cluster) error {
		c.elsewhere = c.onCluster(cluster.Triangles)
		return withoutPlace(c.run("SELECT least(src, dst) AS low, greatest(src, dst) AS high FROM " + edges))
	})
}
