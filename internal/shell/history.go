package shell

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/peterh/liner"

	"github.com/trigon/trigon/pgq/parse"
)

// The history file has an entry on each line. Shells share it, so each only adds to its end.

// maxHistoryLine is the longest entry that is saved.
const maxHistoryLine = 4000

// oneLine returns an entry as the history keeps it.
func oneLine(entry string) string {
	if entry = strings.TrimSpace(entry); strings.HasPrefix(entry, ".") {
		return entry
	}
	return parse.OneLine(entry)
}

// readHistory loads the file, and cuts it down once it has twice the entries that the editor keeps.
func readHistory(editor *liner.State) error {
	path := userFile("history")
	text, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err != nil {
		return err
	}
	entries := strings.FieldsFunc(string(text), func(r rune) bool { return r == '\n' || r == '\r' })
	kept := entries[max(0, len(entries)-liner.HistoryLimit):]
	for _, entry := range kept {
		editor.AppendHistory(entry)
	}
	if len(entries) < 2*liner.HistoryLimit {
		return nil
	}
	return os.WriteFile(path, []byte(strings.Join(kept, "\n")+"\n"), 0o600)
}

func appendHistory(entry string) error {
	path := userFile("history")
	if path == "" || len(entry) > maxHistoryLine {
		return nil
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return err
	}
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o600)
	if err != nil {
		return err
	}
	_, err = file.WriteString(entry + "\n")
	return errors.Join(err, file.Close())
}
