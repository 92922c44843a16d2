package netstack

import (
	"crypto/aes"
	"crypto/cipher"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"io"
	"log"
	"net"
	"net/http"
	"strconv"
	"time"
)

const sitePort = 80

func (s *Stack) serveSite() {
	l, err := s.ListenTCP(sitePort)
	if err != nil {
		return // the port is the user's
	}
	// No connection has a time limit for its body, since a UE may be out of reach for minutes.
	server := &http.Server{Handler: site(), ReadHeaderTimeout: time.Minute, IdleTimeout: time.Hour, ErrorLog: log.New(io.Discard, "", 0)}
	s.group.mu.Lock()
	defer s.group.mu.Unlock()
	if !s.detached {
		s.group.running.Go(func() {
			_ = server.Serve(l) // until the stack is taken down
			_ = server.Close()
		})
	}
}

// site is what a gateway serves: something for a UE to fetch, and to send to.
func site() http.Handler {
	mux := http.NewServeMux()
	mux.HandleFunc("GET /{$}", greet)
	mux.HandleFunc("GET /bytes/{count}", sendBytes)
	mux.HandleFunc("POST /upload", takeBytes)
	mux.HandleFunc("PUT /upload", takeBytes)
	return mux
}

func greet(w http.ResponseWriter, r *http.Request) {
	caller, _, _ := net.SplitHostPort(r.RemoteAddr)
	w.Header().Set("Content-Type", "text/plain; charset=utf-8")
	fmt.Fprintf(w, `This is cellrig's data network. Your address is %s.

GET /bytes/N   N bytes, the same each time
PUT /upload    counts and hashes what you send; POST does too
`, caller)
}

func sendBytes(w http.ResponseWriter, r *http.Request) {
	count, err := strconv.ParseUint(r.PathValue("count"), 10, 63)
	if err != nil {
		http.Error(w, "give a number of bytes, such as /bytes/1000000", http.StatusBadRequest)
		return
	}
	w.Header().Set("Content-Type", "application/octet-stream")
	http.ServeContent(w, r, "", time.Time{}, io.NewSectionReader(keyStream{}, 0, int64(count)))
}

func takeBytes(w http.ResponseWriter, r *http.Request) {
	hash := sha256.New()
	count, err := io.Copy(hash, r.Body)
	if err != nil {
		http.Error(w, fmt.Sprintf("the upload broke off after %d bytes: %v", count, err), http.StatusBadRequest)
		return
	}
	w.Header().Set("Content-Type", "application/json")
	fmt.Fprintf(w, "{\"bytes\":%d,\"sha256\":\"%x\"}\n", count, hash.Sum(nil))
}

// keyStream is that of AES-128-CTR with a key and a first counter of zero. It never repeats, so that a segment out of place
// shows; it does not compress; and openssl can make it too.
type keyStream struct{}

var zeroKey, _ = aes.NewCipher(make([]byte, 16))

func (keyStream) ReadAt(b []byte, offset int64) (int, error) {
	var counter, skipped [aes.BlockSize]byte
	binary.BigEndian.PutUint64(counter[8:], uint64(offset/aes.BlockSize))
	stream := cipher.NewCTR(zeroKey, counter[:])
	stream.XORKeyStream(skipped[:], skipped[:offset%aes.BlockSize])
	clear(b)
	stream.XORKeyStream(b, b)
	return len(b), nil
}
