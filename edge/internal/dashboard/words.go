package dashboard

import (
	"cmp"
	"fmt"
	"math"
	"strings"
	"time"

	"golang.org/x/text/language"
	"golang.org/x/text/language/display"
	"golang.org/x/text/message"

	"verifyd/core/abi"
)

var (
	channelNames = map[string]string{abi.SMS: "SMS", abi.Voice: "Voice", abi.Email: "Email", abi.WhatsApp: "WhatsApp"}
	english      = message.NewPrinter(language.English)
)

func channelName(channel string) string { return cmp.Or(channelNames[channel], sentence(channel)) }

func countryName(code string) string {
	if region, err := language.ParseRegion(code); err == nil {
		return cmp.Or(display.English.Regions().Name(region), code)
	}
	return code
}

func count(n int64) string { return english.Sprintf("%d", n) }

// percent is part of whole, from 0 to 100.
func percent(part, whole int64) float64 {
	if whole <= 0 {
		return 0
	}
	return math.Round(min(100, 100*float64(part)/float64(whole))*100) / 100
}

// A ratio is a share, as a bar and in words.
type ratio struct {
	Percent float64
	Text    string
}

func share(part, whole int64) ratio {
	if whole <= 0 {
		return ratio{Text: "–"}
	}
	return ratio{percent(part, whole), fmt.Sprintf("%.1f%%", percent(part, whole))}
}

// minorDigits is how many decimals a currency has in ISO 4217. CLDR's differ, since they follow what people write.
func minorDigits(code string) int {
	switch code {
	case "BIF", "CLP", "DJF", "GNF", "ISK", "JPY", "KMF", "KRW", "PYG", "RWF", "UGX", "VND", "VUV", "XAF", "XOF", "XPF":
		return 0
	case "BHD", "IQD", "JOD", "KWD", "LYD", "OMR", "TND":
		return 3
	}
	return 2
}

// money writes an amount of minor units.
func money(amount int64, code string) string {
	digits := minorDigits(code)
	if digits == 0 {
		return count(amount)
	}
	major := int64(math.Pow10(digits))
	return fmt.Sprintf("%s.%0*d", count(amount/major), digits, amount%major)
}

func milli(ms int64) time.Time { return time.UnixMilli(ms).UTC() }

// lapse writes a duration in milliseconds.
func lapse(ms int64) string {
	switch seconds := ms / 1000; {
	case seconds < 10 && ms%1000 >= 50:
		return fmt.Sprintf("%.1f s", float64(ms)/1000)
	case seconds < 120:
		return fmt.Sprintf("%d s", seconds)
	case seconds%60 == 0:
		return fmt.Sprintf("%d min", seconds/60)
	default:
		return fmt.Sprintf("%d min %d s", seconds/60, seconds%60)
	}
}

// sentence gives a message a capital letter.
func sentence(text string) string {
	if text == "" || text[0] < 'a' || text[0] > 'z' {
		return text
	}
	return strings.ToUpper(text[:1]) + text[1:]
}
