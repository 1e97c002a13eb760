package prompts

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"path"
	"slices"
	"strings"
)

// A take is the clips of one folder, and what is amiss with those that can be played.
type take struct {
	recording Recording
	warnings  []string
}

// soundFiles lists a folder's files by their names without extension, the best format first.
func soundFiles(tree fs.FS, folder string) map[string][]string {
	entries, _ := fs.ReadDir(tree, folder) // Its clips are then reported as missing.
	entries = slices.DeleteFunc(entries, func(e fs.DirEntry) bool { return formatOf(e.Name()) < 0 })
	slices.SortStableFunc(entries, func(a, b fs.DirEntry) int { return formatOf(a.Name()) - formatOf(b.Name()) })
	files := map[string][]string{}
	for _, entry := range entries {
		clip := strings.ToLower(strings.TrimSuffix(entry.Name(), path.Ext(entry.Name())))
		files[clip] = append(files[clip], path.Join(folder, entry.Name()))
	}
	return files
}

// readFolder reads a locale's clips, and names every one that it cannot use. The
// digits come all together or not at all: a code in two voices is hard to follow.
func readFolder(tree fs.FS, folder, locale string) (take, error) {
	if _, err := fs.ReadDir(tree, folder); err != nil {
		return take{}, err
	}
	files, digits, pack := soundFiles(tree, folder), folder, isPack(tree, folder)
	if pack {
		digits = path.Join(folder, "digits")
		maps.Copy(files, soundFiles(tree, digits))
		if files["goodbye"] == nil {
			files["goodbye"] = files["vm-goodbye"]
		}
	}
	phrases, _ := Phrases(locale)
	present := func(p Phrase) bool { return files[p.Name] != nil }
	needsDigits := pack || slices.ContainsFunc(phrases[:10], present) || !slices.ContainsFunc(phrases, present)
	t := take{recording: Recording{}}
	var problems []error
	for _, phrase := range phrases {
		var err error
		switch found := files[phrase.Name]; {
		case found == nil && needsDigits && isDigit(phrase.Name):
			err = fmt.Errorf("%s.wav or .mp3: missing; it says %q", path.Join(digits, phrase.Name), phrase.Text)
		case found == nil:
		case !pack && len(found) > 1 && formatOf(found[1]) <= formatOf(".mp3"):
			err = fmt.Errorf("%s and %s: these are the same clip; keep one", found[0], found[1])
		default:
			err = t.add(phrase.Name, tree, found[0])
		}
		problems = append(problems, err)
	}
	return t, errors.Join(problems...)
}

// add reads a file as the named clip. One that is too faint to be speech is kept as it
// is, if it has any sound at all: that is how an operator leaves a phrase unsaid.
func (t *take) add(name string, tree fs.FS, file string) error {
	pcm, err := readSamples(tree, file)
	if err == nil {
		t.recording[name], err = polish(pcm)
	}
	if faint := trim(pcm); err != nil && len(faint) > 0 {
		t.recording[name] = faint
		t.warnings = append(t.warnings, fmt.Sprintf("%s: %v, so nobody will hear it", file, err))
	} else if err != nil {
		return fmt.Errorf("%s: %w", file, err)
	}
	return nil
}
