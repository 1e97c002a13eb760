package main

import (
	"os"
	"path/filepath"
	"testing"
)

func TestAFileOnDiskIsReadWhateverItsSize(t *testing.T) {
	path := filepath.Join(t.TempDir(), "backup.json")
	if err := os.WriteFile(path, []byte("more than the limit"), 0o600); err != nil {
		t.Fatal(err)
	}
	file, err := os.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	if data, err := readBackup(file, 4); err != nil || string(data) != "more than the limit" {
		t.Errorf("got %q, %v", data, err)
	}
}
