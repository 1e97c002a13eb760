package textfile

import (
	"bytes"
	"testing"
)

func TestWhatIsOverTheLimitIsRefusedAndNotCutShort(t *testing.T) {
	const limit = 1 << 20
	if data, err := ReadWhole("it", bytes.NewReader(make([]byte, limit)), limit); len(data) != limit || err != nil {
		t.Errorf("at the limit: %d bytes, %v", len(data), err)
	}
	if _, err := ReadWhole("it", bytes.NewReader(make([]byte, limit+1)), limit); err == nil || err.Error() != "it is larger than 1 MiB" {
		t.Errorf("over the limit: %v", err)
	}
}
