package shell

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"strings"
	"time"

	"golang.org/x/term"

	"github.com/trigon/trigon/internal/engine"
	"github.com/trigon/trigon/internal/shell/render"
	"github.com/trigon/trigon/pgq/ast"
	"github.com/trigon/trigon/vec"
)

// terminalRows is how many rows of a table a terminal shows.
const terminalRows = 40

// console runs statements on one database and shows what they give.
type console struct {
	settings
	db        *engine.Database
	session   *engine.Session
	elsewhere runner // if not nil, takes the statements in the session's place
	progress  *progress
	reading   int // how many script files are open
	prompting bool

	historyFailed bool // and the user has been told
}

// withConsole opens the database at path, or one in memory, for the time of use.
func (s *settings) withConsole(path string, use func(c *console) error) (err error) {
	options := s.engine
	options.ReadOnly = options.ReadOnly && path != ""
	db, err := engine.Open(path, options)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, db.Close()) }()
	c := &console{settings: *s, db: db, session: db.NewSession()}
	c.progress = &progress{poll: c.session.Progress, enabled: isTerminal(os.Stderr)}
	c.session.Stdin, c.session.Notice, c.session.Downloading = os.Stdin, c.notice, c.progress.download
	if err = use(c); (err == nil || errors.Is(err, errQuit)) && c.session.InTransaction() {
		c.notice("the open transaction was rolled back, because it had no COMMIT")
	}
	return err
}

func isTerminal(file *os.File) bool { return term.IsTerminal(int(file.Fd())) }

func usesColor(file *os.File) bool {
	return isTerminal(file) && os.Getenv("NO_COLOR") == "" && os.Getenv("TERM") != "dumb"
}

// printableLines escapes what a file or a value may have brought into a message.
func printableLines(text string) string {
	lines := strings.Split(text, "\n")
	for i, line := range lines {
		lines[i] = render.Printable(line)
	}
	return strings.Join(lines, "\n")
}

func printError(err error) {
	label, message := "Error:", printableLines(err.Error())
	if errors.Is(err, context.Canceled) {
		message = "interrupted"
	}
	if usesColor(os.Stderr) {
		label = "\x1b[1;31m" + label + "\x1b[0m"
	}
	fmt.Fprintln(os.Stderr, label, message)
}

func (c *console) notice(text string) {
	c.progress.interject(func() { fmt.Fprintln(os.Stderr, "Note:", printableLines(text)) })
}

// watch runs work with a progress bar and a timer, and cancels it on Ctrl-C.
func (c *console) watch(work func(ctx context.Context) error) error {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	context.AfterFunc(ctx, stop) // a second Ctrl-C ends a script that is stuck in a read
	c.progress.start()
	start := time.Now()
	err := work(ctx)
	elapsed := time.Since(start)
	if c.progress.stop(); c.timer && err == nil {
		fmt.Fprintf(os.Stderr, "Time: %.3f ms\n", elapsed.Seconds()*1000)
	}
	return err
}

// run is execute, watched.
func (c *console) run(text string) error {
	return c.watch(func(ctx context.Context) error { return c.execute(ctx, text) })
}

// execute runs one statement and writes its result.
func (c *console) execute(ctx context.Context, text string) error {
	if c.elsewhere != nil {
		return engine.Explain(c.elsewhere(ctx, text), text)
	}
	statement, err := c.session.Prepare(text)
	if err != nil {
		return err
	}
	_, isPlan := statement.Tree().(*ast.Explain)
	out := c.output(isPlan)
	if _, err := statement.Run(ctx, nil, out); err != nil {
		return err
	}
	return out.finish()
}

// show writes rows that the shell made itself.
func (c *console) show(rows *engine.Rows) error {
	out := c.output(false)
	if err := rows.SendTo(out); err != nil {
		return err
	}
	return out.finish()
}

// output is the receiver of one statement, which may turn out to have no result.
type output struct {
	render.Writer
	open func() render.Writer
}

func (o *output) Start(fields []vec.Field) error {
	o.Writer = o.open()
	return o.Writer.Start(fields)
}

func (o *output) finish() error {
	if o.Writer == nil {
		return nil
	}
	return o.Finish()
}

func (c *console) output(isPlan bool) *output {
	return &output{open: func() render.Writer {
		var to io.Writer = os.Stdout
		options := render.Options{NoHeader: c.noHeader}
		if width, _, err := term.GetSize(int(os.Stdout.Fd())); err == nil {
			options.Width, options.MaxRows, options.Color = width, terminalRows, usesColor(os.Stdout)
			to = screen{c.progress}
		}
		if isPlan && (c.format == "table" || c.format == "dot" || c.format == "html") {
			return render.Plain(to)
		}
		return render.New(c.format, to, options)
	}}
}

// screen is standard output on a terminal, where the result takes the progress bar's place.
type screen struct{ progress *progress }

func (s screen) Write(text []byte) (int, error) {
	s.progress.stop()
	return os.Stdout.Write(text)
}
