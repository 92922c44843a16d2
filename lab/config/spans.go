package config

import (
	"cmp"
	"iter"
	"slices"
	"strconv"
)

// span is a run of numbered things, such as ue1 to ue500. Ranges are checked as spans, so their size costs nothing.
type span struct {
	space      string // things in different spaces never clash
	first, end uint64
	owner      int // an index in the config's list
}

func sortSpans(spans []span) {
	slices.SortStableFunc(spans, func(a, b span) int { return cmp.Or(cmp.Compare(a.space, b.space), cmp.Compare(a.first, b.first)) })
}

// clash is a number that two owners both claim.
type clash struct {
	earlier, later int
	number         uint64
}

func clashes(spans []span) iter.Seq[clash] {
	return func(yield func(clash) bool) {
		sortSpans(spans)
		var furthest span
		for _, s := range spans {
			sameSpace := s.space == furthest.space
			if sameSpace && s.first < furthest.end && !yield(clash{min(s.owner, furthest.owner), max(s.owner, furthest.owner), s.first}) {
				return
			}
			if !sameSpace || s.end > furthest.end {
				furthest = s
			}
		}
	}
}

// numberedSpans covers stem followed by count numbers from first. It has a space for each count of digits,
// because ue01 is not ue1, while a range from ue08 does reach ue10.
func numberedSpans(stem, first string, count, owner int) []span {
	from, err := strconv.ParseUint(first, 10, 63)
	if err != nil || len(first) > maxNumberDigits {
		return []span{{stem + first, 0, 1, owner}}
	}
	var spans []span
	end := from + uint64(count)
	for width := len(first); from < end; width++ {
		spans = append(spans, span{numberedSpace(stem, width), from, min(end, powerOfTen(width)), owner})
		from = powerOfTen(width)
	}
	return spans
}

const maxNumberDigits = 15

func numberedSpace(stem string, width int) string { return stem + "/" + strconv.Itoa(width) }

func powerOfTen(n int) uint64 {
	power := uint64(1)
	for range n {
		power *= 10
	}
	return power
}

// allocator hands out rising numbers for defaults, and steps over those that the user has taken.
type allocator struct {
	taken  []span
	sorted bool
	next   uint64
}

// reserve must not follow take.
func (a *allocator) reserve(first uint64, count int) {
	a.taken = append(a.taken, span{first: first, end: first + uint64(count)})
}

// reserveName reserves the numbers of a range of names, if they are of the form that take would give to stem.
func (a *allocator) reserveName(stem string, names UE) {
	given, number := names.firstName()
	if first, err := strconv.ParseUint(number, 10, 62); err == nil && given == stem {
		a.reserve(first, max(names.Count, 1))
	}
}

func (a *allocator) sort() {
	if !a.sorted {
		sortSpans(a.taken)
		a.sorted = true
	}
}

// take returns the first of count free numbers, none of them below least.
func (a *allocator) take(least uint64, count int) uint64 {
	a.sort()
	first := max(a.next, least)
	for ; len(a.taken) > 0 && a.taken[0].first < first+uint64(count); a.taken = a.taken[1:] {
		first = max(first, a.taken[0].end)
	}
	a.next = first + uint64(count)
	return first
}

// takeExactly takes count numbers from first if they are all free, and otherwise none. first must not fall from one
// call to the next.
func (a *allocator) takeExactly(first uint64, count int) bool {
	a.sort()
	for len(a.taken) > 0 && a.taken[0].end <= first {
		a.taken = a.taken[1:]
	}
	end := first + uint64(count)
	if first < a.next || len(a.taken) > 0 && a.taken[0].first < end {
		return false
	}
	a.next = end
	return true
}

func (a *allocator) takeName(stem string, least uint64, count int) string {
	return stem + strconv.FormatUint(a.take(least, count), 10)
}
