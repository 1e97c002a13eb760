package delivery

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"verifyd/core/abi"
	"verifyd/internal/option"
)

// maxRoutes bounds the routes of a channel.
const maxRoutes = 64

var (
	prefixForm  = regexp.MustCompile(`^(?:\+|00)?([1-9][0-9]{0,14})$`)
	countryPart = regexp.MustCompile(`^(\+[0-9]{1,15}|[A-Za-z]{2}):(.*)$`)
)

// Options are the options of a route's URL that every protocol has.
type Options struct {
	// Name stands for the route in outcomes, logs and metrics.
	Name string
	// Concurrency caps the tries at once, and Spacing is the least time between
	// two requests. Zero is no cap. Each protocol has its own name for the first.
	Concurrency int
	Spacing     time.Duration
	Overrides

	// prefixes start with a plus sign.
	prefixes []string
	// priority orders routes, lowest first, and weight shares the traffic of equals.
	priority, weight int
	// senders is keyed by a country, a prefix, or "" for all others.
	senders map[string]string
}

// Table returns the options, for a protocol to add its own to. sender checks one value of the
// option of that name, and returns it as the protocol wants it. If it is nil there is no such option.
func (o *Options) Table(sender func(string) (string, error)) option.Table {
	table := o.verdictOptions().With(option.Table{
		"name":     option.Label(&o.Name),
		"priority": option.Number(&o.priority, 0, 1_000_000),
		"weight":   option.Number(&o.weight, 1, 1_000_000),
		"rate":     option.Rate(&o.Spacing),
		"prefix":   option.List(o.addPrefix),
	})
	if sender != nil {
		table["sender"] = option.List(func(item string) error { return o.addSender(item, sender) })
	}
	return table
}

func (o *Options) addPrefix(prefix string) error {
	m := prefixForm.FindStringSubmatch(prefix)
	if m == nil {
		return errors.New("want prefixes such as +47,+46")
	}
	o.prefixes = append(o.prefixes, "+"+m[1])
	return nil
}

func (o *Options) addSender(item string, check func(string) (string, error)) error {
	where := ""
	if m := countryPart.FindStringSubmatch(item); m != nil {
		where, item = strings.ToUpper(m[1]), strings.TrimSpace(m[2])
	}
	if _, twice := o.senders[where]; twice {
		return errors.New("want one sender for each country or prefix, such as Acme,US:+14155550100")
	}
	sender, err := check(item)
	if o.senders == nil {
		o.senders = map[string]string{}
	}
	o.senders[where] = sender
	return err
}

// match returns the length of the longest prefix that takes a recipient: 0 if the route takes all, -1 if not this one.
func (o *Options) match(recipient string) int {
	if len(o.prefixes) == 0 {
		return 0
	}
	longest := -1
	for _, prefix := range o.prefixes {
		if strings.HasPrefix(recipient, prefix) {
			longest = max(longest, len(prefix))
		}
	}
	return longest
}

// senderFor prefers the country's sender to a calling code's, and a longer prefix's to both.
func (o *Options) senderFor(job *abi.Job) string {
	if len(o.senders) == 0 {
		return ""
	}
	const longestCallingCode = len("+358")
	for n := len(job.Recipient); n >= 0; n-- {
		if sender, given := o.senders[job.Country]; given && job.Country != "" && n <= longestCallingCode {
			return sender
		}
		if sender, given := o.senders[job.Recipient[:n]]; given {
			return sender
		}
	}
	return ""
}

// ParseAll reads the values of a flag, each of which describes one route. kind is the protocol's word for a route.
func ParseAll[T any](kind string, urls []string, parse func(url string) (T, error), options func(T) *Options) ([]T, error) {
	if len(urls) == 0 || len(urls) > maxRoutes {
		return nil, fmt.Errorf("want 1 to %d %ss, got %d", maxRoutes, kind, len(urls))
	}
	var all []T
	for i, url := range urls {
		one, err := parse(url)
		switch {
		case err != nil && len(urls) == 1:
			return nil, err
		case err != nil:
			return nil, fmt.Errorf("%s %d: %w", kind, i+1, err)
		case slices.ContainsFunc(all, func(other T) bool { return options(other).Name == options(one).Name }):
			return nil, errSameName(kind, options(one).Name)
		}
		all = append(all, one)
	}
	return all, nil
}

func errSameName(kind, name string) error {
	return fmt.Errorf("two %ss are named %s: set the option name on one of them", kind, name)
}
