//go:build unix

package export

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"testing"
)

func TestRedirectedDescriptorsAreNotReplaced(t *testing.T) {
	log, err := os.Create(filepath.Join(t.TempDir(), "log"))
	if err != nil {
		t.Fatal(err)
	}
	stdout := os.Stdout
	os.Stdout = log
	defer func() { os.Stdout = stdout }()
	says := func(text string) func(io.Writer) error {
		return func(out io.Writer) error {
			_, err := io.WriteString(out, text)
			return err
		}
	}
	err = errors.Join(says("a")(log), replaceFile("/dev/stdout", says("b")), says("c")(log), replaceFile(fmt.Sprint("/dev/fd/", log.Fd()), says("d")), log.Close())
	if got, _ := os.ReadFile(log.Name()); err != nil || string(got) != "abcd" {
		t.Errorf("the log has %q, and the error is %v", got, err)
	}
}
