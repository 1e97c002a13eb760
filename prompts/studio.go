package prompts

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

// LoadDir is Load with an operator's recordings laid over the built-in clips. dir
// holds a folder for each locale, such as dir/sv/intro.wav, or is an Asterisk sound
// pack. An empty dir means none. The error names every file that is missing or
// cannot be used, one a line.
func LoadDir(dir string) (*Library, error) {
	if dir == "" {
		return Load()
	}
	if _, err := os.ReadDir(dir); err != nil {
		return nil, err
	}
	dir, err := filepath.Abs(dir)
	if err != nil {
		return nil, err
	}
	return load(os.DirFS(dir), filepath.Base(dir))
}

// load reads a tree of recordings, whose own folder has the given name.
func load(studio fs.FS, name string) (*Library, error) {
	library, err := Load()
	if err != nil {
		return nil, err
	}
	folders, problems := localeFolders(studio, name)
	for _, locale := range slices.Sorted(maps.Keys(folders)) {
		t, err := readFolder(studio, folders[locale], locale)
		library, problems = library.With(locale, t.recording), errors.Join(problems, err)
		library.warnings = append(library.warnings, t.warnings...)
	}
	if problems != nil {
		return nil, problems
	}
	return library, nil
}

// localeFolders finds the folder of each locale in a tree of recordings.
func localeFolders(tree fs.FS, name string) (map[string]string, error) {
	entries, err := fs.ReadDir(tree, ".")
	if err != nil {
		return nil, err
	}
	if len(soundFiles(tree, "digits")) > 0 {
		return map[string]string{packLocale(entries, name): "."}, nil
	}
	// Asterisk's sounds folder has other folders too, and links that give a pack several names.
	asterisk := slices.ContainsFunc(entries, func(e fs.DirEntry) bool { return isPack(tree, e.Name()) })
	folders := map[string]string{}
	var problems []error
	for _, entry := range entries {
		name := entry.Name()
		if isHidden(name) || !isFolder(tree, name) {
			continue
		}
		switch locale, ok := Locale(name); {
		case !ok && asterisk && !isPack(tree, name):
		case !ok:
			problems = append(problems, fmt.Errorf("%s: this folder is not named after a language, as de and pt-BR are", name))
		case folders[locale] == "":
			folders[locale] = name
		case !isPack(tree, name) || !isPack(tree, folders[locale]):
			problems = append(problems, fmt.Errorf("%s and %s: both folders are the locale %s; keep one", folders[locale], name, locale))
		}
	}
	if len(folders) == 0 && len(problems) == 0 {
		return nil, errors.New("it holds no locale's folder; lay the recordings out as en/0.wav, en/intro.wav and so on")
	}
	return folders, errors.Join(problems...)
}

func isFolder(tree fs.FS, name string) bool {
	info, err := fs.Stat(tree, name)
	return err == nil && info.IsDir()
}

// isPack recognises an Asterisk sound pack, which keeps its digits in a folder.
func isPack(tree fs.FS, folder string) bool { return isFolder(tree, path.Join(folder, "digits")) }

var packName = regexp.MustCompile(`core-sounds-([a-zA-Z_]+)`)

// packLocale finds a pack's language in the name of its list of texts, such as
// core-sounds-fr.txt, or in that of its folder. A pack that names none is English.
func packLocale(entries []fs.DirEntry, folder string) string {
	names := []string{folder}
	for _, entry := range entries {
		names = append(names, entry.Name())
	}
	if match := packName.FindStringSubmatch(strings.Join(names, " ")); match != nil {
		folder = match[1]
	}
	if locale, ok := Locale(folder); ok {
		return locale
	}
	return lastResort
}

// isHidden recognises what file managers, archivers and volume mounts leave beside files.
func isHidden(name string) bool {
	return strings.HasPrefix(name, ".") || name == "__MACOSX" || name == "lost+found"
}
