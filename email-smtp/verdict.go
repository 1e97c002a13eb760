package emailsmtp

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"verifyd/delivery"
	"verifyd/internal/mask"
)

const maxReason = 300

// A rule gives its verdict to the refusals that match all that it names.
type rule struct {
	verdict delivery.Verdict
	stages  []stage
	// codes matches the reply code, a space and the enhanced status code, if there is one.
	codes *regexp.Regexp
	// words matches the text in lower case. Providers use the same codes for unlike things.
	words *regexp.Regexp
}

var (
	re = regexp.MustCompile

	// quoted is what a reply repeats or links to, whose words mean nothing.
	quoted = re(`\S*(@|://)\S*`)

	// senderRules find a refusal of the sender, which Postfix puts off until RCPT TO, and most providers until the final dot.
	senderRules = []rule{
		{codes: re(` .\.1\.[78]$| 5\.7\.(27|60)$| 5\.2\.252$`)},
		{codes: re(`^5`), words: re(`sender (address|domain|identity|verify)|from (address|domain)|(not |un)verified|send ?as\b|sendasdenied`)},
	}

	// rules follow RFC 5321 §4.2, RFC 3463, RFC 4954 §6, and what Amazon, Google and Microsoft document. The first match counts.
	rules = []rule{
		{verdict: delivery.SlowDown, codes: re(`^4`), words: re(`concurrent|too many (\w+ )?connections|number of connections|thread limit`)},
		{verdict: delivery.Broken, stages: []stage{stageOpen}},
		// The account wants a login, is out of quota or credit, or is suspended.
		{verdict: delivery.Broken, codes: re(`^53[0458] | 5\.4\.5$| 5\.7\.(8|57)$`)},
		{verdict: delivery.Broken, words: re(`daily .*(quota|limit)|submission.*quotaexceeded|credits exceeded|sending (is )?(paused|suspended)|too many login`)},
		{verdict: delivery.NotHere, codes: re(`^4`), words: re(`gr[ae]y.?list|receiving mail`)},
		{verdict: delivery.SlowDown, codes: re(` 4\.4\.5$| 4\.7\.28$`)},
		{verdict: delivery.SlowDown, codes: re(`^4`), words: re(`throttl|\brate\b|ratelimit|too (many|much) (messages|e?mails?)|relay limit`)},
		{verdict: delivery.Broken, codes: re(`^(421|454) `)},
		{verdict: delivery.Recipient, stages: []stage{stageRcpt, stageData, stageEnd}, codes: re(`^5.. 5\.1\.(1|2|3|6|10)$`)},
		{verdict: delivery.Recipient, stages: []stage{stageRcpt}, codes: re(`^5.. 5\.2\.[12]$`)},
		{
			verdict: delivery.Recipient, stages: []stage{stageRcpt}, codes: re(`^55[0-3] (5\.0\.0)?$`),
			words: re(`no such (user|mailbox|recipient)|(unknown|invalid) (user|mailbox|recipient)|(user|mailbox|recipient) (unknown|not found|does not exist|(is )?full)`),
		},
	}
)

func (u rule) matches(at stage, r *reply) bool {
	return (u.stages == nil || slices.Contains(u.stages, at)) &&
		(u.codes == nil || u.codes.MatchString(strconv.Itoa(r.code)+" "+r.status())) &&
		(u.words == nil || u.words.MatchString(quoted.ReplaceAllString(strings.ToLower(r.text()), "")))
}

func blamesSender(at stage, r *reply) bool {
	return at != stageOpen && slices.ContainsFunc(senderRules, func(u rule) bool { return u.matches(at, r) })
}

func usualVerdict(at stage, r *reply) delivery.Verdict {
	if i := slices.IndexFunc(rules, func(u rule) bool { return u.matches(at, r) }); i >= 0 && !blamesSender(at, r) {
		return rules[i].verdict
	}
	return delivery.NotHere
}

// judge says what an error at a stage means for routing.
func (s *server) judge(at stage, err error) delivery.Answer {
	if r, replied := errors.AsType[*reply](err); replied {
		verdict := s.Judge(usualVerdict(at, r), r.status(), strconv.Itoa(r.code))
		return delivery.Answer{Verdict: verdict, Reason: reason(r), Passing: verdict == delivery.NotHere && r.class() != 5}
	}
	switch {
	case errors.Is(err, errNoSMTPUTF8):
		return delivery.Answer{Verdict: delivery.NotHere, Reason: reason(err)}
	case at == stageOpen:
		return delivery.Answer{Verdict: delivery.Broken, Reason: reason(err)}
	case at == stageEnd:
		return delivery.Answer{Verdict: delivery.InDoubt, Reason: reason(fmt.Errorf("%s: %w", at, err))}
	default:
		return delivery.Answer{Verdict: delivery.Broken, Reason: reason(fmt.Errorf("%s: %w", at, err))}
	}
}

// reason makes one bounded line of an error. It cuts between words, because the
// router could not hide half of a code or an address that the server has quoted.
func reason(err error) string {
	text := mask.OneLine(strings.ToValidUTF8(err.Error(), "\uFFFD"))
	if len(text) > maxReason {
		text = text[:max(strings.LastIndexByte(text[:maxReason+1], ' '), 0)]
	}
	return text
}
