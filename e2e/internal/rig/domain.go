package rig

import "fmt"

// A Domain is a tenant's mail domain, as the API shows it.
type Domain struct {
	Domain, Status, Problem string
	Records                 []struct{ Name, Value, Problem string }
}

// Zone returns a domain's records as lines of a zone file.
func (d Domain) Zone() (lines []string) {
	for _, r := range d.Records {
		half := len(r.Value) / 2
		lines = append(lines, fmt.Sprintf("%s. TXT %q %q", r.Name, r.Value[:half], r.Value[half:]))
	}
	return lines
}
