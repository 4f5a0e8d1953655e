package shell

import (
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"strings"

	"github.com/peterh/liner"

	"github.com/trigon/trigon/pgq/parse"
)

// interact runs statements from a terminal until its user leaves. Errors do not end it.
// Without a terminal, standard input is a script.
func (c *console) interact(greeting string, suggestions ...string) (err error) {
	if !isTerminal(os.Stdin) || !isTerminal(os.Stdout) {
		return c.runFile("-")
	}
	// Ctrl-C cancels a statement, and however often it is pressed must not end the process.
	interrupts := make(chan os.Signal, 1)
	signal.Notify(interrupts, os.Interrupt)
	defer signal.Stop(interrupts)

	editor := liner.NewLiner()
	defer func() { err = errors.Join(err, editor.Close()) }()
	editor.SetCtrlCAborts(true)
	editor.SetMultiLineMode(true)
	editor.SetTabCompletionStyle(liner.TabPrints)
	editor.SetWordCompleter(c.complete)
	if err := readHistory(editor); err != nil {
		c.notice("the history cannot be read: " + err.Error())
	}
	for _, suggestion := range suggestions {
		editor.AppendHistory(oneLine(suggestion))
	}

	c.prompting, c.session.Stdin = true, nil
	fmt.Fprintln(os.Stderr, greeting)
	for {
		switch err := c.converse(editor); {
		case errors.Is(err, errQuit):
			return nil
		case errors.As(err, new(terminalError)):
			return err
		case err != nil:
			printError(err)
		}
	}
}

type terminalError struct{ error }

// converse reads and runs lines until no statement is left unfinished.
func (c *console) converse(editor *liner.State) error {
	var splitter parse.Splitter
	var entry strings.Builder
	defer func() {
		if line := oneLine(entry.String()); line != "" {
			editor.AppendHistory(line)
			if err := appendHistory(line); err != nil && !c.historyFailed {
				c.historyFailed = true
				c.notice("the history cannot be saved: " + err.Error())
			}
		}
	}()
	prompt := "trigon> "
	if c.session.InTransaction() {
		prompt = "trigon*> "
	}
	for ; ; prompt = "   ...> " {
		line, err := editor.Prompt(prompt)
		switch {
		case errors.Is(err, liner.ErrPromptAborted):
			return nil
		case errors.Is(err, io.EOF):
			fmt.Fprintln(os.Stderr)
			return errQuit
		case err != nil:
			return terminalError{err}
		}
		entry.WriteString(line + "\n")
		if err := c.runLine(&splitter, line+"\n"); err != nil || !splitter.Pending() {
			return err
		}
	}
}
