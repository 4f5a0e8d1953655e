//go:build unix

package dbfile

import (
	"path/filepath"
	"testing"

	"golang.org/x/sys/unix"
)

// By flock(2), a lock lasts while any copy of the descriptor is open, and a fork copies them all.
func TestCloseUnlocksDespiteACopiedDescriptor(t *testing.T) {
	path := filepath.Join(t.TempDir(), "db")
	for range 2 {
		device, err := OpenPath(path, false)
		if err != nil {
			t.Fatal(err)
		}
		copied, err := unix.Dup(int(device.(osDevice).Fd()))
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { _ = unix.Close(copied) })
		if err := device.Close(); err != nil {
			t.Fatal(err)
		}
	}
}
