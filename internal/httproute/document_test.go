package httproute

import (
	"maps"
	"testing"
)

func TestAMembersNameIsNoPath(t *testing.T) {
	t.Parallel()
	got := NewDocument([]byte(`{"sms.status": "failed", "sms": {"status": "sent"}, "n": 1, "ok": true}`)).Members()
	if want := map[string]string{"sms.status": "failed", "sms": "", "n": "1", "ok": "true"}; !maps.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
