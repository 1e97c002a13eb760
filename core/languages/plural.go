package languages

import (
	"errors"
	"slices"
	"strconv"
	"strings"

	"verifyd/core/abi"
)

// categories are CLDR's plural categories. The last takes the numbers that no rule claims.
var categories = [...]string{"zero", "one", "two", "few", "many", "other"}

const other = len(categories) - 1

// mostSeconds is the longest time that is given in seconds alone, and so the largest number in a duration.
const mostSeconds = 119

// A form is the words for the numbers of one category.
type form struct {
	rule             rule
	minutes, seconds Sentence
}

// AppendDuration words a time exactly: "1 minute", "90 seconds", "2 minutes and 30 seconds".
func (l *Language) AppendDuration(b []byte, seconds int64) []byte {
	switch {
	case seconds >= 60 && seconds%60 == 0:
		return l.appendCount(b, seconds/60, "minutes")
	case seconds <= mostSeconds:
		return l.appendCount(b, seconds, "seconds")
	}
	for _, p := range l.both {
		switch b = append(b, p.Text...); p.Placeholder {
		case "minutes":
			b = l.appendCount(b, seconds/60, p.Placeholder)
		case "seconds":
			b = l.appendCount(b, seconds%60, p.Placeholder)
		}
	}
	return b
}

func (l *Language) appendCount(b []byte, n int64, unit string) []byte {
	f := &l.forms[l.category(n)]
	words := f.seconds
	if unit == "minutes" {
		words = f.minutes
	}
	for _, p := range words {
		if b = append(b, p.Text...); p.Placeholder != "" {
			b = strconv.AppendInt(b, n, 10)
		}
	}
	return b
}

func (l *Language) category(n int64) int {
	for i := range other {
		if r := l.forms[i].rule; r != nil && r.holds(n) {
			return i
		}
	}
	return other
}

func (l *Language) checkForms() error {
	for n := int64(1); n <= mostSeconds; n++ {
		if i := l.category(n); l.forms[i].minutes == nil || l.forms[i].seconds == nil {
			return errors.New("the number " + strconv.FormatInt(n, 10) + " needs the lines minutes." + categories[i] + " and seconds." + categories[i])
		}
	}
	return nil
}

// A rule is a CLDR plural rule for whole numbers (UTS #35, part 3, §5.1). It holds if all the relations of one of its lists do.
type rule [][]relation

// A relation is such as "n % 100 != 1,12..14".
type relation struct {
	modulus int64
	negated bool
	ranges  [][2]int64
}

func (r rule) holds(n int64) bool {
	for _, all := range r {
		if !slices.ContainsFunc(all, func(rel relation) bool { return !rel.holds(n) }) {
			return true
		}
	}
	return false
}

func (r *relation) holds(n int64) bool {
	if r.modulus > 0 {
		n %= r.modulus
	}
	for _, span := range r.ranges {
		if n >= span[0] && n <= span[1] {
			return !r.negated
		}
	}
	return r.negated
}

func parseRule(text string) (r rule, err error) {
	for alternative := range strings.SplitSeq(text, " or ") {
		var all []relation
		for written := range strings.SplitSeq(alternative, " and ") {
			rel, ok := parseRelation(strings.ReplaceAll(written, " ", ""))
			if !ok {
				return nil, errors.New(`has "` + written + `" where something like "n = 1" or "n % 100 != 12..14" belongs`)
			}
			all = append(all, rel)
		}
		r = append(r, all)
	}
	return r, nil
}

func parseRelation(text string) (r relation, ok bool) {
	left, right, _ := strings.Cut(text, "=")
	left, r.negated = strings.CutSuffix(left, "!")
	operand, modulus, divided := strings.Cut(left, "%")
	ok = operand == "n"
	number := func(digits string) int64 {
		n, valid := abi.ParseDigits(digits)
		ok = ok && valid
		return n
	}
	if divided {
		r.modulus = number(modulus)
	}
	for span := range strings.SplitSeq(right, ",") {
		from, to, isRange := strings.Cut(span, "..")
		if !isRange {
			to = from
		}
		r.ranges = append(r.ranges, [2]int64{number(from), number(to)})
	}
	return r, ok
}
