package main

import (
	"bytes"
	"os"
	"path/filepath"
	"testing"
)

func TestWhatIsOverTheLimitIsRefusedAndNotCutShort(t *testing.T) {
	const limit = 1 << 20
	if data, err := readWhole("it", bytes.NewReader(make([]byte, limit)), limit); len(data) != limit || err != nil {
		t.Errorf("at the limit: %d bytes, %v", len(data), err)
	}
	if _, err := readWhole("it", bytes.NewReader(make([]byte, limit+1)), limit); err == nil || err.Error() != "it is larger than 1 MiB" {
		t.Errorf("over the limit: %v", err)
	}
}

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
	if data, err := readWhole("the backup", file, 4); err != nil || string(data) != "more than the limit" {
		t.Errorf("got %q, %v", data, err)
	}
}
