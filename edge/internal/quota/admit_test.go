package quota

import (
	"testing"

	"verifyd/core/abi"
)

func TestOnlyWhatTheCoreTakesForATestRecipientCountsAsOne(t *testing.T) {
	t.Parallel()
	policy := &abi.Policy{TestRecipients: []abi.TestRecipient{{Recipient: "åse[1]@example.com"}}}
	for recipient, want := range map[string]Kind{
		"åse[1]@example.com": TestSessions, "åSE[1]@example.com": TestSessions,
		"Åse[1]@example.com": Sessions, "åſe[1]@example.com": Sessions, "åse{1}@example.com": Sessions,
	} {
		if kind, _ := OfStart(&abi.Start{}, recipient, policy); kind != want {
			t.Errorf("%s counts as kind %d, want %d", recipient, kind, want)
		}
	}
}
