package rules

import (
	"slices"
	"strings"

	"verifyd/core/abi"
	"verifyd/core/internal/pumping"
)

// countriesAtOnce keeps one decision's records within abi.MaxInput.
const countriesAtOnce = 8

// A board is a tenant's blocks. Its budget and each destination's ranges are records of their own beside it.
type board struct {
	blocks []abi.Block
	// watched lists the destinations in which time alone may get a range throttled.
	watched []string

	// These are not part of its record.
	record string
	budget pumping.Budget
}

func (b *board) Fields(c *abi.Codec) {
	abi.Repeated(c, 1, &b.blocks)
	c.Strings(2, &b.watched)
}

// withBoard lets change work on the tenant's board, judges it, and answers with
// the guard's state. Without news, the budget is written only if the blocks change.
func (d *decision) withBoard(news bool, change func(*board) *abi.Refusal) *abi.Refusal {
	b, budget := board{record: "guard:" + d.in.Event.Tenant}, "budget:"+d.in.Event.Tenant
	d.out.Partition = int64(abi.PartitionOf(b.record))
	if _, refusal := d.read(b.record, &b); refusal != nil {
		return refusal
	}
	if _, refusal := d.read(budget, &b.budget); refusal != nil {
		return refusal
	}
	blocks, watched := slices.Clone(b.blocks), slices.Clone(b.watched)
	b.blocks = slices.DeleteFunc(b.blocks, func(block abi.Block) bool { return block.Until <= d.in.Now })
	b.budget.Advance(d.in.Now, d.policy.DefaultRegion != "" || len(d.policy.Fraud.HomeCountries) > 0)
	if refusal := change(&b); refusal != nil {
		return refusal
	}
	guard := &abi.Guard{Stopped: b.budget.Stopped, Saved: b.budget.Saved}
	b.blocks, guard.Paces = b.budget.Judge(b.blocks)
	if !slices.Equal(b.blocks, blocks) || !slices.Equal(b.watched, watched) {
		d.write(b.record, &b, "", d.in.Now+pumping.Memory)
		d.notifyBlocks(abi.Unthrottled, blocks, b.blocks)
		d.notifyBlocks(abi.Throttled, b.blocks, blocks)
		news = true
	}
	if news {
		d.write(budget, &b.budget, "", d.in.Now+pumping.BudgetMemory)
	}
	guard.Blocks, d.out.Reply.Guard = b.blocks, guard
	return nil
}

// withCountry lets change work on the ranges of a destination.
func (d *decision) withCountry(b *board, code string, change func(*pumping.Country)) *abi.Refusal {
	record, country := b.record+":"+code, &pumping.Country{Code: code}
	if _, refusal := d.read(record, country); refusal != nil {
		return refusal
	}
	change(country)
	d.write(record, country, "", d.in.Now+pumping.Memory)
	return nil
}

// tally adds a host's tallies to the figures, and judges them. What does not fit
// in one decision goes on in the next.
func (d *decision) tally(totals []abi.Total) *abi.Refusal {
	return d.withBoard(len(totals) > 0, func(b *board) *abi.Refusal {
		var codes []string
		var counts [countriesAtOnce][]pumping.Count
		place := func(code string) int {
			if !slices.Contains(codes, code) && len(codes) < countriesAtOnce {
				codes = append(codes, code)
			}
			return slices.Index(codes, code)
		}
		var rest []abi.Total
		for _, t := range totals {
			head, tail, ok := strings.Cut(t.Name, ":")
			if !ok || len(head) < 2 {
				continue
			}
			if kind, code := head[0], head[1:]; kind == tallyRefused {
				b.budget.Refused(code, tail, t.N, 0, b.blocks)
			} else if kind == tallySaved {
				b.budget.Refused(code, tail, 0, t.N, b.blocks)
			} else if i := place(code); i >= 0 {
				counts[i] = append(counts[i], pumping.Count{Block: tail, Kind: kind, N: t.N})
			} else {
				rest = append(rest, t)
			}
		}
		if len(rest) > 0 {
			d.out.Then = &abi.Event{Tenant: d.in.Event.Tenant, Tally: &abi.Tally{Totals: rest}}
		}
		for _, code := range b.watched {
			place(code)
		}
		for i, code := range codes {
			if refusal := d.withCountry(b, code, func(c *pumping.Country) { b.add(c, counts[i]) }); refusal != nil {
				return refusal
			}
		}
		return nil
	})
}

func (b *board) add(c *pumping.Country, counts []pumping.Count) {
	var pending bool
	b.blocks, pending = b.budget.Add(c, counts, b.blocks)
	if i := slices.Index(b.watched, c.Code); i < 0 && pending {
		b.watched = append(b.watched, c.Code)
	} else if i >= 0 && !pending {
		b.watched = slices.Delete(b.watched, i, i+1)
	}
}

// unblock lifts a block, and forgets the sends that led to it.
func (d *decision) unblock(typed string) *abi.Refusal {
	prefix := strings.TrimSpace(typed)
	if prefix != abi.NewDestinations {
		prefix = "+" + strings.TrimPrefix(compactNumber(typed), "+")
	}
	return d.withBoard(true, func(b *board) *abi.Refusal {
		i := slices.IndexFunc(b.blocks, func(block abi.Block) bool { return block.Prefix == prefix })
		if i < 0 {
			return &abi.Refusal{Code: abi.NotFound, Message: "that prefix is not blocked"}
		}
		block := b.blocks[i]
		b.blocks = slices.Delete(b.blocks, i, i+1)
		b.budget.Forgive(block)
		if prefix == abi.NewDestinations {
			return nil
		}
		return d.withCountry(b, itoa(block.CallingCode), func(c *pumping.Country) { c.Forgive(prefix) })
	})
}
