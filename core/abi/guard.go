package abi

import "strings"

// NewDestinations is the Prefix of the pace of every destination that has none of
// its own, and of the Block that says that they have spent their allowance.
const NewDestinations = "*"

// Is reports whether two blocks are one, at whatever time each was seen.
func (b *Block) Is(other Block) bool { return b.Prefix == other.Prefix && b.Since == other.Since }

// Destination returns the prefix by which the guard budgets a phone number: its
// calling code, and a little more for the countries that share +1 and +7 with a far
// cheaper one. It is empty for an email address.
func (a *Address) Destination() string {
	length := 1
	for code := a.CallingCode; code > 0; code /= 10 {
		length++
	}
	switch {
	case a.CallingCode == 1 && a.Country != "US" && a.Country != "CA" && a.Country != "":
		length += 3
	case a.Country == "KZ":
		length++
	}
	if a.CallingCode <= 0 || len(a.Normal) < length || !strings.HasPrefix(a.Normal, "+") {
		return ""
	}
	return a.Normal[:length]
}

// PaceOf returns a destination's pace among blocks, or nil if nothing holds it back.
func PaceOf(blocks []Block, destination string) (pace *Block) {
	for i := range blocks {
		if b := &blocks[i]; b.Until == 0 && (b.Prefix == destination || b.Prefix == NewDestinations && pace == nil) {
			pace = b
		}
	}
	if pace == nil || pace.Every <= 0 || destination == "" {
		return nil
	}
	return pace
}
