package dashboard

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"verifyd/core/abi"
	"verifyd/edge/internal/usage"
)

const (
	topCountries = 6
	// maxGuards is the most tenants whose guards one overview asks.
	maxGuards = 10
)

type overview struct {
	*usage.Report
	Periods                    []link
	Median                     string
	Starts, Rates, Speed, Cost chart
	Channels, Countries        breakdown
	// Throttled holds the guards that are stopping sends.
	Throttled []guardView
}

// A breakdown is a table of figures by channel or by country.
type breakdown struct {
	By, Currency string
	Rows         []slice
}

type slice struct {
	Name string
	usage.Figures
}

// Money writes an amount in the table's currency.
func (b breakdown) Money(amount int64) string { return money(amount, b.Currency) }

func (d *Dashboard) overview(v *visit) error {
	periods := []int{7, 30, 90}
	days, _ := strconv.Atoi(v.r.URL.Query().Get("days"))
	if !slices.Contains(periods, days) {
		days = 30
	}
	q := usage.LastDays(days)
	q.ByCountry = true
	report, err := usage.Read(v.ctx, d.Engine.Store, &d.Engine.Site, v.scope(), q)
	if err != nil {
		return err
	}
	o := overview{Report: report}
	for _, n := range periods {
		o.Periods = append(o.Periods, link{fmt.Sprint(n, " days"), v.Link("/", "days", strconv.Itoa(n)), n == days})
	}
	if tenants := v.scope(); len(tenants) <= maxGuards {
		for _, tenant := range tenants {
			// The page of blocks reports a guard that cannot be read.
			if g, err := d.guardOf(v, tenant); err == nil && g.Stops && len(g.Blocks) > 0 {
				o.Throttled = append(o.Throttled, g)
			}
		}
	}
	o.drawDays(q)
	o.drawSpeed()
	o.Channels = o.breakDown("Channel", func(k usage.Key) string { return channelName(k.Channel) })
	o.Countries = o.breakDown("Country", func(k usage.Key) string { return countryName(k.Country) })
	return show(v, "overview", "Overview", o)
}

func (d *Dashboard) downloadUsage(v *visit) error {
	return usage.Serve(v.w, v.r, d.Engine.Store, &d.Engine.Site, v.scope())
}

// sum adds up the rows by a name. Like the report's total, it leaves out costs in an earlier currency.
func (o *overview) sum(name func(usage.Key) string) map[string]usage.Figures {
	sums := map[string]usage.Figures{}
	for _, row := range o.Rows {
		if row.Currency != o.Currency {
			row.Cost = 0
		}
		key := name(row.Key)
		f := sums[key]
		f.Add(row.Figures)
		sums[key] = f
	}
	return sums
}

func (o *overview) breakDown(by string, name func(usage.Key) string) breakdown {
	sums := o.sum(name)
	delete(sums, "") // Email has no country.
	b := breakdown{By: by, Currency: o.Currency}
	for i, key := range slices.SortedFunc(maps.Keys(sums), func(a, b string) int {
		return cmp.Or(cmp.Compare(sums[b].Sessions, sums[a].Sessions), cmp.Compare(a, b))
	}) {
		if i <= topCountries {
			b.Rows = append(b.Rows, slice{key, sums[key]})
		} else {
			b.Rows[topCountries].Name = fmt.Sprint(i-topCountries+1, " others")
			b.Rows[topCountries].Add(sums[key])
		}
	}
	return b
}

func (o *overview) drawDays(q usage.Query) {
	byDay := o.sum(func(k usage.Key) string { return k.Date })
	byChannel := o.sum(func(k usage.Key) string { return k.Date + k.Channel })
	starts, costs := make([]series, len(abi.Channels)), make([]series, len(abi.Channels))
	var labels, startTips, rateTips, costTips []string
	var sessions, verified, sends, delivered []int64
	for day := q.From; !day.After(q.To); day = day.AddDate(0, 0, 1) {
		date, label := day.Format(time.DateOnly), day.Format("2 Jan")
		var parts []string
		for i, channel := range abi.Channels {
			f := byChannel[date+channel]
			starts[i] = series{channel, append(starts[i].values, f.Sessions)}
			costs[i] = series{channel, append(costs[i].values, f.Cost)}
			parts = append(parts, channelName(channel)+" "+count(f.Sessions))
		}
		f := byDay[date]
		labels = append(labels, label)
		startTips = append(startTips, label+": "+strings.Join(parts, ", "))
		rateTips = append(rateTips, label+": "+share(f.Delivered, f.Sends).Text+" delivered, "+share(f.Verified, f.Sessions).Text+" verified")
		costTips = append(costTips, label+": "+money(f.Cost, o.Currency)+" "+o.Currency)
		sessions, verified = append(sessions, f.Sessions), append(verified, f.Verified)
		sends, delivered = append(sends, f.Sends), append(delivered, f.Delivered)
	}
	axis := []string{labels[0], labels[len(labels)/2], labels[len(labels)-1]}
	o.Starts = newChart("Sessions started each day", axis, startTips).stack(count, starts...)
	o.Rates = newChart("Delivery and conversion each day", axis, rateTips).trace("delivery", delivered, sends).trace("conversion", verified, sessions)
	o.Cost = newChart("Cost each day", axis, costTips).stack(func(n int64) string { return strings.TrimSuffix(money(n, o.Currency), ".00") }, costs...)
}

func (o *overview) drawSpeed() {
	var axis, tips []string
	var sum, from int64
	verified := series{class: "conversion"}
	for _, b := range o.TimeToVerify {
		upTo := lapse(b.Seconds * 1000)
		axis = append(axis, strings.NewReplacer(" min", "m", " s", "s").Replace(upTo))
		tips = append(tips, fmt.Sprintf("%s to %s: %s", lapse(from*1000), upTo, count(b.Sessions)))
		verified.values = append(verified.values, b.Sessions)
		if sum, from = sum+b.Sessions, b.Seconds; o.Median == "" && sum > 0 && 2*sum >= o.Total.Verified {
			o.Median = "≤ " + upTo
		}
	}
	o.Speed = newChart("Sessions by time to verify", axis, tips).stack(count, verified)
}
