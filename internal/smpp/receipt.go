package smpp

import (
	"encoding/binary"
	"strconv"
	"strings"
	"time"
)

// A Receipt is what a delivery receipt says, less its quotation of the message.
type Receipt struct {
	// ID is the receipted_message_id, and TextID the id in the text. Either may be empty.
	ID, TextID string
	// State is in capitals, and has at most 16 letters, digits, dashes and underscores.
	// One that the specification knows is spelt as in Appendix B, such as UNDELIV.
	State string
	// ErrorCode has at most 8 letters and digits.
	ErrorCode string
	// Age is the time from the submit date to the done date, or zero. Unlike the
	// dates, it does not depend on the SMSC's clock or zone.
	Age time.Duration
}

const (
	// receiptTypeBits are the bits of esm_class that give a message's type (§5.2.12).
	receiptTypeBits = 0x3C
	// receiptErrorTag is network_error_code (§5.3.2.31).
	receiptErrorTag = 0x0423
	// maxReceiptText bounds how much of a text is read.
	maxReceiptText  = 512
	maxReceiptError = 8
	maxReceiptState = 16
	alphanumerics   = "0123456789abcdefghijklmnopqrstuvwxyz"
)

// receiptStates names the values of message_state (§5.2.28). SMPP 5.0 adds the last.
var receiptStates = [...]string{1: "ENROUTE", 2: "DELIVRD", 3: "EXPIRED", 4: "DELETED", 5: "UNDELIV", 6: "ACCEPTD", 7: "UNKNOWN", 8: "REJECTD", 9: "SKIPPED"}

// Receipt reads m as a receipt: its TLVs, and the text of Appendix B. It reports
// false for an inbound message, whatever its text, since anyone can send one.
func (m *Message) Receipt() (Receipt, bool) {
	text := receiptText(m.UserData())
	r := Receipt{TextID: receiptField(text, "id:"), State: receiptState(receiptField(text, "stat:"))}
	if len(r.TextID) > maxMessageID {
		r.TextID = ""
	}
	if code := receiptField(text, "err:"); len(code) <= maxReceiptError && strings.Trim(code, alphanumerics) == "" {
		r.ErrorCode = code
	}
	for _, tlv := range m.TLVs {
		switch {
		case tlv.Tag == TagReceiptedMessageID:
			r.ID = strings.TrimSpace(MessageID(tlv.Value))
		case tlv.Tag == TagMessageState && len(tlv.Value) == 1 && int(tlv.Value[0]) < len(receiptStates):
			// The TLV has no value for a vendor's own state, so UNKNOWN yields to the text.
			if state := receiptStates[tlv.Value[0]]; state != "UNKNOWN" || r.State == "" {
				r.State = state
			}
		case tlv.Tag == receiptErrorTag && len(tlv.Value) == 3 && r.ErrorCode == "":
			r.ErrorCode = strconv.Itoa(int(binary.BigEndian.Uint16(tlv.Value[1:])))
		}
	}
	if m.Class&receiptTypeBits != ClassReceipt && r.ID == "" {
		return Receipt{}, false
	}
	if submit, done := receiptDate(text, "submit"), receiptDate(text, "done"); !submit.IsZero() && done.After(submit) {
		r.Age = done.Sub(submit)
	}
	return r, true
}

// receiptText returns what precedes "text:", as printable ASCII in lower case.
// Leaving NULs out reads UCS-2 as well, which SMSCs use when the message did.
func receiptText(data []byte) string {
	b := append(make([]byte, 0, 1+maxReceiptText), ' ') // Each field follows a space.
	for _, c := range data[:min(len(data), maxReceiptText)] {
		switch {
		case c == 0:
		case c >= 'A' && c <= 'Z':
			b = append(b, c-'A'+'a')
		case c < ' ' || c > '~':
			b = append(b, ' ')
		default:
			b = append(b, c)
		}
	}
	text, _, quotes := strings.Cut(string(b), "text:")
	if !quotes && len(data) > maxReceiptText {
		return text[:strings.LastIndexByte(text, ' ')] // A cut id could be another message's.
	}
	return text
}

// receiptField returns the word after a name.
func receiptField(text, name string) string {
	_, rest, _ := strings.Cut(text, " "+name)
	value, _, _ := strings.Cut(strings.TrimLeft(rest, " "), " ")
	if strings.HasPrefix(rest, " ") && strings.Contains(value, ":") {
		return "" // The field is empty, and this is the next.
	}
	return value
}

// receiptState also takes a state written in full, such as "undeliverable".
func receiptState(stat string) string {
	const stem = 6
	for _, name := range receiptStates[1:] {
		if len(stat) >= stem && strings.EqualFold(stat[:stem], name[:stem]) {
			return name
		}
	}
	if len(stat) > maxReceiptState || strings.Trim(stat, alphanumerics+"-_") != "" {
		return ""
	}
	return strings.ToUpper(stat)
}

// receiptDate reads YYMMDDhhmm, with or without seconds. It returns zero for anything else.
func receiptDate(text, name string) time.Time {
	const layout = "060102150405"
	value := receiptField(text, name+" date:")
	if len(value) != len(layout) && len(value) != len(layout)-2 {
		return time.Time{}
	}
	date, _ := time.Parse(layout[:len(value)], value)
	return date
}
