package mask

import "testing"

func TestMasks(t *testing.T) {
	for recipient, want := range map[string]string{
		"+4712345678": "+47******78", "+68312": "******", "åse@example.com": "å***@example.com", "a@example.com": "***@example.com", "": "",
	} {
		if got := Recipient(recipient); got != want {
			t.Errorf("Recipient(%q) = %q, want %q", recipient, got, want)
		}
	}
	for _, c := range [][3]string{
		{"no route to 4712345678", "+4712345678", "no route to 47******78"},
		{"0701234567 is barred", "+46701234567", "0701****67 is barred"},
		{"<KARI@Example.com> is unknown", "kari@example.com", "<k***@example.com> is unknown"},
	} {
		if got := In(c[0], c[1]); got != c[2] {
			t.Errorf("In(%q) = %q, want %q", c[0], got, c[2])
		}
	}
}

func TestReasonHidesTheCodeIfThereIsOne(t *testing.T) {
	for code, want := range map[string]string{"918273": "[code] for 47******78", "": "918273 for 47******78"} {
		if got := Reason("918273 for 4712345678", "+4712345678", code); got != want {
			t.Errorf("with the code %q: %q, want %q", code, got, want)
		}
	}
}

func TestOneLineKeepsASpaceThatDoesNotBreak(t *testing.T) {
	if got := OneLine(" Votre\r\n\tcode\u00a0:\u2028\x1b123\u0085"); got != "Votre code\u00a0: 123" {
		t.Errorf("%q", got)
	}
}
