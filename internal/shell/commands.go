package shell

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/trigon/trigon/internal/engine"
	"github.com/trigon/trigon/loaders"
	"github.com/trigon/trigon/pgq/parse"
)

// withoutPlace drops the place from the error of a statement that the user did not write.
func withoutPlace(err error) error {
	if e, ok := errors.AsType[*engine.Error](err); ok {
		return e.Err
	}
	return err
}

// readerArguments writes a source and the values of --option as the arguments of a call.
func readerArguments(source string, options []string) (string, error) {
	arguments := parse.QuoteString(source)
	for _, option := range options {
		name, value, ok := strings.Cut(option, "=")
		if !ok || name == "" {
			return "", fmt.Errorf("--option takes NAME=VALUE, not %q", option)
		}
		arguments += ", " + parse.QuoteName(name) + " := " + parse.QuoteString(value)
	}
	return arguments, nil
}

// readerError says how to follow the advice of a reader, which speaks SQL, on the command line.
func readerError(err error) error {
	if err = withoutPlace(err); err != nil && strings.Contains(err.Error(), " := ") {
		return fmt.Errorf("%w\nOn this command line, NAME := VALUE is written -o NAME=VALUE", err)
	}
	return err
}

func loadCommand(s *settings) *cobra.Command {
	var database, name, vertices string
	var undirected, simplify bool
	var options []string
	cmd := &cobra.Command{
		Use:   "load SOURCE",
		Short: "Load an edge file or an LDBC download as a property graph",
		Long: `Load an edge file as load_graph does, or an LDBC folder or archive as load_ldbc does.

With --db, the tables and the graph are kept in that file. Without it they stay in memory, and at
a terminal a shell opens on them.`,
		Example: `  trigon load edges.csv --db graph.trigon
  trigon load snap:ca-AstroPh --undirected --simplify`,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) != 1 {
				return errors.New("load takes one SOURCE; a database goes after --db, and a file of vertices after --vertices")
			}
			return nil
		},
		RunE: func(cmd *cobra.Command, args []string) error {
			for _, flag := range []string{"name", "vertices", "undirected", "simplify"} {
				if given := cmd.Flags().Lookup(flag); given.Changed {
					options = append(options, flag+"="+given.Value.String())
				}
			}
			arguments, err := readerArguments(args[0], options)
			if err != nil {
				return err
			}
			isNew := database != "" && !exists(database)
			err = s.withConsole(database, func(c *console) error {
				if err := c.load(args[0], arguments); err != nil || database != "" || !isTerminal(os.Stdin) {
					return err
				}
				return c.interact("The graph is in memory; --db FILE would keep it. .graphs shows its labels.")
			})
			if err != nil && isNew && exists(database) {
				return errors.Join(err, os.Remove(database))
			}
			return err
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&database, "db", "", "keep the result in the database `FILE`")
	flags.StringVar(&name, "name", "", "the graph's name, in place of g or snb")
	flags.StringVar(&vertices, "vertices", "", "read the vertices from `FILE`, and do not derive them from the edges")
	flags.BoolVar(&undirected, "undirected", false, "treat the edges as undirected")
	flags.BoolVar(&simplify, "simplify", false, "drop loops and repeated edges")
	flags.StringArrayVarP(&options, "option", "o", nil, "any other option of the loader, as `NAME=VALUE`")
	return cmd
}

func (c *console) load(source, arguments string) error {
	return readerError(c.watch(func(ctx context.Context) error {
		procedure := "load_graph"
		if loaders.IsLDBC(ctx, source) {
			procedure = "load_ldbc"
		}
		return c.execute(ctx, "CALL "+procedure+"("+arguments+")")
	}))
}

func datasetsCommand(s *settings) *cobra.Command {
	return &cobra.Command{
		Use:   "datasets",
		Short: "List the public data sets that can be named in place of a file",
		Args:  cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			return s.withConsole("", func(c *console) error { return c.run("FROM datasets()") })
		},
	}
}

func checkCommand(s *settings) *cobra.Command {
	return &cobra.Command{
		Use:   "check DATABASE",
		Short: "Verify every block of a database file",
		Args:  cobra.ExactArgs(1),
		RunE: func(_ *cobra.Command, args []string) error {
			if args[0] == "" {
				return errors.New("the name of the database is empty")
			}
			s.engine.ReadOnly = true
			return s.withConsole(args[0], func(c *console) error {
				if err := c.watch(c.db.Check); err != nil {
					return err
				}
				_, err := fmt.Println(args[0] + ": ok")
				return err
			})
		},
	}
}
