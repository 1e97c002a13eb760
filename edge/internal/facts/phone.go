package facts

import (
	"errors"
	"strconv"
	"strings"
	"unicode"

	"github.com/nyaruka/phonenumbers"

	"verifyd/core/abi"
)

// maxPhoneInput bounds the work on a number; a real one has at most 15 digits.
const maxPhoneInput = 100

func readPhone(a *abi.Address, text, region string) {
	number, problem := parsePhone(cutScheme(text, "tel:"), region)
	if a.Problem = problem; problem != "" {
		return
	}
	code, national := int(number.GetCountryCode()), phonenumbers.GetNationalSignificantNumber(number)
	a.Normal, a.CallingCode = e164(number), int64(code)
	// An unallocated number of a shared calling code counts as its main country's.
	if a.Country = phonenumbers.GetRegionCodeForNumber(number); a.Country == "" || a.Country == phonenumbers.UNKNOWN_REGION {
		a.Country = phonenumbers.GetRegionCodeForCountryCode(code)
	}
	a.Premium = isPremium(number, a.Country, national)
}

// markLandlines is a step of its own, since a number's type costs as much as the rest of a request.
// Where mobiles and landlines share their ranges, as in North America, no number is marked.
func markLandlines(addresses []abi.Address) {
	for i := range addresses {
		if a := &addresses[i]; a.CallingCode != 0 {
			number, problem := parsePhone(a.Normal, "")
			a.Landline = problem == "" && phonenumbers.GetNumberType(number) == phonenumbers.FIXED_LINE
		}
	}
}

func parsePhone(text, region string) (*phonenumbers.PhoneNumber, string) {
	if len(text) > maxPhoneInput {
		return nil, abi.ProblemTooLong
	}
	dialled, ok := dialString(text)
	if !ok {
		return nil, abi.ProblemNotANumber
	}
	number, problem := readDialled(dialled, region)
	if before, after, ok := strings.Cut(text, "(0)"); ok {
		if without := withoutBracketedZero(before, after, region); without != nil && !keepsZero(number, without) {
			return without, ""
		}
	}
	return number, problem
}

// withoutBracketedZero reads a number such as "+44 (0)20 …" without its 0, if that stands right after the calling code.
func withoutBracketedZero(before, after, region string) *phonenumbers.PhoneNumber {
	head, _ := dialString(before)
	dialled, ok := dialString(before + after)
	if !ok || !strings.HasPrefix(head, "+") && !strings.HasPrefix(head, "00") {
		return nil
	}
	number, _ := readDialled(dialled, region)
	if number == nil || !strings.HasSuffix(head, strconv.Itoa(int(number.GetCountryCode()))) ||
		len(dialled)-len(head) < len(phonenumbers.GetNationalSignificantNumber(number)) {
		return nil
	}
	return number
}

// keepsZero chooses between the two readings of "(0)". In Italy and a few other plans a 0
// can belong to the number, and there it stays unless only the other reading is allocated.
func keepsZero(with, without *phonenumbers.PhoneNumber) bool {
	if !with.GetItalianLeadingZero() {
		return false
	}
	return phonenumbers.IsValidNumber(with) || !phonenumbers.IsValidNumber(without) && hasLeadingZeros(int(with.GetCountryCode()))
}

func readDialled(dialled, region string) (*phonenumbers.PhoneNumber, string) {
	// Most of the world dials 00 to go abroad. Where the tenant's region dials
	// something else, such as 0011 in Australia, that reading comes first.
	if rest, ok := strings.CutPrefix(dialled, "00"); ok {
		if region != "" {
			if number, problem := settledNumber(dialled, region); problem == "" && phonenumbers.IsValidNumber(number) {
				return number, ""
			}
		}
		dialled = "+" + rest
	}
	if dialled[0] != '+' && region == "" {
		return nil, abi.ProblemNoCountryCode
	}
	return settledNumber(dialled, region)
}

// maxTrunkPrefixes is how many may stand before one number.
const maxTrunkPrefixes = 3

// settledNumber reads a number until reading it again changes nothing, since the library strips one trunk prefix at a time.
func settledNumber(dialled, region string) (*phonenumbers.PhoneNumber, string) {
	for range maxTrunkPrefixes + 1 {
		number, problem := possibleNumber(dialled, region)
		if problem != "" {
			return nil, problem
		}
		normal := e164(number)
		if normal == dialled {
			return number, ""
		}
		dialled = normal
	}
	return nil, abi.ProblemNotANumber
}

func e164(number *phonenumbers.PhoneNumber) string {
	return "+" + strconv.Itoa(int(number.GetCountryCode())) + phonenumbers.GetNationalSignificantNumber(number)
}

// dialString keeps the digits and a leading plus. It refuses letters, which
// libphonenumber would turn into keypad digits or drop as an extension, and so
// send the code to a number that nobody typed.
func dialString(text string) (string, bool) {
	dialled := make([]byte, 0, len(text))
	for _, r := range text {
		switch {
		case r >= '0' && r <= '9':
			dialled = append(dialled, byte(r))
		case unicode.IsDigit(r):
			dialled = append(dialled, byte(abi.PlainDigit(r)))
		case (r == '+' || r == '＋') && len(dialled) == 0:
			dialled = append(dialled, '+')
		case !unicode.IsSpace(r) && !unicode.Is(unicode.Pd, r) && !strings.ContainsRune("()./−（）", r):
			return "", false
		}
	}
	return string(dialled), len(dialled) > 1
}

// possibleNumber asks only for a possible length, not for an allocated range:
// numbering plans change faster than a deployed library does.
func possibleNumber(dialled, region string) (*phonenumbers.PhoneNumber, string) {
	var err error
	number := plainNumber(dialled)
	if number == nil {
		if number, err = phonenumbers.Parse(dialled, region); err == nil {
			number = asDialled(number, dialled)
		}
	}
	switch {
	case errors.Is(err, phonenumbers.ErrInvalidCountryCode):
		return nil, abi.ProblemBadCountryCode
	case errors.Is(err, phonenumbers.ErrNumTooLong):
		return nil, abi.ProblemTooLong
	case errors.Is(err, phonenumbers.ErrTooShortNSN), errors.Is(err, phonenumbers.ErrTooShortAfterIDD):
		return nil, abi.ProblemTooShort
	case err != nil:
		return nil, abi.ProblemNotANumber
	}
	if current := renumbered(number); current != nil {
		return current, ""
	}
	switch phonenumbers.IsPossibleNumberWithReason(number) {
	case phonenumbers.IS_POSSIBLE:
		return number, ""
	case phonenumbers.TOO_SHORT, phonenumbers.IS_POSSIBLE_LOCAL_ONLY:
		return nil, abi.ProblemTooShort
	case phonenumbers.TOO_LONG:
		return nil, abi.ProblemTooLong
	case phonenumbers.INVALID_COUNTRY_CODE:
		return nil, abi.ProblemBadCountryCode
	}
	return nil, abi.ProblemBadLength
}
