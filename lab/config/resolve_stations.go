package config

import (
	"cmp"
	"fmt"
	"slices"
)

// stationKind holds what differs between gNBs, eNBs and N3IWFs.
type stationKind struct {
	rat         RAT
	stem        string // of default names, and a cell's key
	list        path
	title       string
	addressBase uint32
	maxCells    int
	named       func(*Cell) *string
}

var (
	gnbKind = stationKind{
		rat: NR, stem: "gnb", list: "gnbs", title: "a gNB",
		addressBase: 127<<24 | 1<<8, // 127.0.1.0
		maxCells:    1<<(nciBits-minGNBIDBits) - 1,
		named:       func(c *Cell) *string { return &c.GNB },
	}
	enbKind = stationKind{
		rat: EUTRA, stem: "enb", list: "enbs", title: "an eNB",
		addressBase: 127<<24 | 2<<8, // 127.0.2.0
		maxCells:    1<<(eciBits-enbIDBits) - 1,
		named:       func(c *Cell) *string { return &c.ENB },
	}
	n3iwfKind = stationKind{
		rat: WLAN, stem: "n3iwf", list: "n3iwfs", title: "an N3IWF",
		addressBase: 127<<24 | 3<<8, // 127.0.3.0
		maxCells:    maxNodes,
		named:       func(c *Cell) *string { return &c.N3IWF },
	}
)

// station points to what a GNB, an ENB and an N3IWF have in common.
type station struct {
	name        *string
	id          uint32
	setID       func(uint32)
	address     *Host
	userAddress *Host
	at          path
	namedAt     path // where its name stands: for one that is implied, in a cell
	cells       int
}

func stationOf[ID uint16 | uint32](name *string, id *ID, address, userAddress *Host) station {
	return station{name: name, id: uint32(*id), setID: func(v uint32) { *id = ID(v) }, address: address, userAddress: userAddress}
}

func (g *GNB) station() station   { return stationOf(&g.Name, &g.ID.Value, &g.Address, &g.UserAddress) }
func (e *ENB) station() station   { return stationOf(&e.Name, &e.ID.Value, &e.Address, &e.UserAddress) }
func (n *N3IWF) station() station { return stationOf(&n.Name, &n.ID, &n.Address, &n.UserAddress) }

func (s station) gtpuAddress() Host { return cmp.Or(*s.userAddress, *s.address) }

type stationPointer[T GNB | ENB | N3IWF] interface {
	*T
	station() station
}

func stationsOf[T GNB | ENB | N3IWF, P stationPointer[T]](kind stationKind, list []T) []station {
	stations := make([]station, len(list))
	for i := range list {
		s := P(&list[i]).station()
		s.at = kind.list.item(i)
		s.namedAt = s.at.key("name")
		stations[i] = s
	}
	return stations
}

// givenStations returns those of a list that is not yet resolved or, if it is nil, those that the cells name.
func givenStations[T GNB | ENB | N3IWF, P stationPointer[T]](r *resolver, kind stationKind, list []T) []station {
	if list != nil {
		return stationsOf[T, P](kind, list)
	}
	return r.namedByCells(kind)
}

// resolveStations makes the list if it is nil, fills each name, ID and address, and gives each cell its station.
// The default names step over those of others.
func resolveStations[T GNB | ENB | N3IWF, P stationPointer[T]](r *resolver, kind stationKind, list *[]T, others []station) []station {
	var implied []station
	if *list == nil {
		implied = r.implyStations(kind, others)
		*list = make([]T, len(implied))
	}
	stations := stationsOf[T, P](kind, *list)
	for i, s := range implied {
		*stations[i].name, stations[i].namedAt = *s.name, s.namedAt
	}
	names, addresses := r.freeNames(kind.stem, slices.Concat(stations, others)), r.freeAddresses()
	var ids allocator
	for _, s := range stations {
		ids.reserve(uint64(s.id), 1)
	}
	for i, s := range stations {
		n := uint32(i + 1)
		if *s.name == "" {
			*s.name = names.takeName(kind.stem, uint64(n), 1)
		}
		if s.id == 0 {
			s.setID(uint32(ids.take(uint64(n), 1)))
		}
		if *s.address == "" {
			*s.address = addresses.takeAddress(kind.addressBase + n)
		}
	}
	r.attachCells(kind, stations)
	return stations
}

// namedByCells returns the stations that the cells name, with only name, namedAt and cells set.
func (r *resolver) namedByCells(kind stationKind) []station {
	var stations []station
	index := map[string]int{}
	for i := range r.Cells {
		name := kind.named(&r.Cells[i])
		if r.Cells[i].RAT != kind.rat || *name == "" {
			continue
		}
		if _, seen := index[*name]; !seen {
			index[*name] = len(stations)
			stations = append(stations, station{name: name, namedAt: path("cells").item(i).key(kind.stem)})
		}
		stations[index[*name]].cells++
	}
	return stations
}

// implyStations returns those that the cells name, after gnb1 or enb1 if a cell names none. When that one is full,
// such cells go on to the next.
func (r *resolver) implyStations(kind stationKind, others []station) []station {
	names, counts := r.freeNames(kind.stem, others), map[string]int{}
	for _, s := range r.namedByCells(kind) {
		counts[*s.name] = s.cells
	}
	first := names.takeName(kind.stem, 1, 1)
	current := first
	for i := range r.Cells {
		if name := kind.named(&r.Cells[i]); r.Cells[i].RAT == kind.rat && *name == "" {
			for counts[current] >= kind.maxCells {
				current = names.takeName(kind.stem, 1, 1)
			}
			*name = current
			counts[current]++
		}
	}
	stations := r.namedByCells(kind)
	// A whole network in one process always has a gNB and an eNB. Any other station is there for its cells alone.
	if len(stations) == 0 && kind.rat != WLAN && !r.Core.Outside && !r.listens() {
		return []station{{name: &first, namedAt: kind.list}}
	}
	if i := slices.IndexFunc(stations, func(s station) bool { return *s.name == first }); i > 0 {
		return slices.Concat(stations[i:i+1], stations[:i], stations[i+1:])
	}
	return stations
}

// attachCells gives each cell of the kind its station, and counts each station's cells.
func (r *resolver) attachCells(kind stationKind, stations []station) {
	names, known := collect(stations, func(s station) string { return *s.name }), map[string]*station{}
	for i, name := range names {
		known[name] = cmp.Or(known[name], &stations[i])
	}
	for i := range r.Cells {
		c := &r.Cells[i]
		switch name := kind.named(c); {
		case c.RAT != kind.rat:
		case len(stations) == 0:
			r.fail(kind.list, fmt.Sprintf("is empty, but cell %s needs %s; list one, or leave the key out", c.Name, kind.title))
		case *name != "" && known[*name] == nil:
			r.unknownName(path("cells").item(i).key(kind.stem), *name, kind.list, names)
		default:
			*name = cmp.Or(*name, names[0])
			known[*name].cells++
		}
	}
}
