package main

import (
	"cmp"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"

	"verifyd/prompts"
)

type promptsCommand struct {
	Prompts string `placeholder:"DIR" help:"Your own recordings, such as DIR/sv/intro.wav, or an Asterisk sound pack."`

	Check promptsCheck `cmd:"" help:"Name the clips that are missing or cannot be read right."`
	Say   promptsSay   `cmd:"" help:"Write a call as a WAV file."`
}

type promptsCheck struct {
	Dir string `arg:"" optional:"" help:"The folder, in place of --prompts."`
}

func (p *promptsCheck) Run(term terminal, c *promptsCommand) error {
	lib, err := loadPrompts(cmp.Or(p.Dir, c.Prompts))
	if err != nil {
		return err
	}
	for _, locale := range lib.Locales() {
		source := "built in"
		if lib.Recorded(locale) {
			source = "your recordings"
		}
		borrowed := lib.Borrowed(locale)
		for _, clip := range slices.Sorted(maps.Keys(borrowed)) {
			source += fmt.Sprintf("; %s from %s", clip, borrowed[clip])
		}
		fmt.Fprintf(term.out, "%s: %d clips, %s\n", locale, len(lib.Clips(locale))-len(borrowed), source)
	}
	for _, warning := range lib.Warnings() {
		fmt.Fprintf(term.err, "Warning: %s\n", warning)
	}
	return nil
}

type promptsSay struct {
	Code   []string `arg:"" help:"The digits to read."`
	Locale string   `once:"" default:"en" help:"The language, such as sv or pt-BR. One with no clips gets the nearest."`
	Output string   `once:"" short:"o" aliases:"out" placeholder:"FILE" help:"Where to write; - is standard output. By default: LOCALE-CODE.wav."`
}

func (p *promptsSay) Run(term terminal, c *promptsCommand) error {
	lib, err := loadPrompts(c.Prompts)
	if err != nil {
		return err
	}
	code := strings.NewReplacer(" ", "", "-", "").Replace(strings.Join(p.Code, ""))
	script, err := lib.Script(p.Locale, code)
	if err != nil {
		return err
	}
	wav := script.WAV(false)
	if p.Output == "-" {
		_, err := term.out.Write(wav)
		return err
	}
	path := cmp.Or(p.Output, p.Locale+"-"+code+".wav")
	if err := os.WriteFile(path, wav, 0o644); err != nil {
		return err
	}
	fmt.Fprintf(term.out, "Wrote %s (%.1f s)\n", path, float64(len(wav)/2)/prompts.SampleRate)
	if script.StandIn != "" {
		fmt.Fprintf(term.out, "It is read in %s, as there are no digits in %s.\n", script.StandIn, p.Locale)
	}
	return nil
}

func loadPrompts(dir string) (*prompts.Library, error) {
	lib, err := prompts.LoadDir(dir)
	if err != nil {
		return nil, fmt.Errorf("--prompts %s:\n%w", dir, err)
	}
	return lib, nil
}
