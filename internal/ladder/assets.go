package ladder

import (
	"embed"
	"io/fs"
	"regexp"
)

//go:embed assets
var assets embed.FS

// Assets has the ladder for a browser: ladder.js and ladder.css, with the dom.js and theme.css that they need.
func Assets() fs.FS {
	files, _ := fs.Sub(assets, "assets") // the name is valid
	return files
}

var importLine = regexp.MustCompile(`(?m)^import .*\n`)

// Script returns the scripts as one module, for a page that loads nothing.
func Script() string {
	return importLine.ReplaceAllString(join("dom.js", "message.js", "lanes.js", "ladder.js"), "")
}

// Style returns the style sheets as one.
func Style() string { return join("theme.css", "ladder.css") }

func join(names ...string) (all string) {
	for _, name := range names {
		text, _ := fs.ReadFile(Assets(), name) // it is embedded
		all += string(text)
	}
	return all
}
