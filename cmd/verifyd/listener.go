package main

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"time"

	"github.com/prometheus/client_golang/prometheus/promhttp"
	"golang.org/x/net/netutil"

	"verifyd/internal/network"
)

// Limits on a client.
const (
	headerTimeout  = 5 * time.Second
	requestTimeout = 15 * time.Second
	replyTimeout   = 30 * time.Second
	idleTimeout    = 2 * time.Minute
	maxHeaderBytes = 16 << 10
	// maxConnections bounds memory. Further ones wait in the kernel's queue.
	maxConnections = 10_000
)

// A listener is an address and what it serves.
type listener struct {
	flag, address string
	handler       http.Handler
	// tls is nil for plain HTTP.
	tls *tls.Config
}

type directListener struct{ net.Listener }

func (l directListener) Accept() (net.Conn, error) {
	conn, err := l.Listener.Accept()
	return network.Direct(conn), err
}

// listen binds an address now, serves it once the node runs, and returns the base URL.
func (n *node) listen(l listener) (string, error) {
	if _, _, err := net.SplitHostPort(l.address); err != nil {
		return "", fmt.Errorf("%s must be HOST:PORT, such as 127.0.0.1:8080, not %q", l.flag, l.address)
	}
	socket, err := net.Listen("tcp", l.address)
	if err != nil {
		return "", fmt.Errorf("%s: %w", l.flag, err)
	}
	socket = netutil.LimitListener(directListener{socket}, maxConnections)
	n.onClose(func() error {
		_ = socket.Close() // A server that ran has closed it.
		return nil
	})
	server := &http.Server{
		Handler:           l.handler,
		TLSConfig:         l.tls,
		ReadHeaderTimeout: headerTimeout,
		ReadTimeout:       requestTimeout,
		WriteTimeout:      replyTimeout,
		IdleTimeout:       idleTimeout,
		MaxHeaderBytes:    maxHeaderBytes,
		ErrorLog:          slog.NewLogLogger(n.log.Handler(), slog.LevelDebug),
	}
	url, serve := "http://"+socket.Addr().String(), server.Serve
	if l.tls != nil {
		url, serve = "https://"+socket.Addr().String(), func(socket net.Listener) error { return server.ServeTLS(socket, "", "") }
	}
	n.intake = append(n.intake, func(ctx context.Context) error {
		n.log.Info("listening", "flag", l.flag, "url", url)
		failed := make(chan error, 1)
		go func() { failed <- serve(socket) }()
		select {
		case err := <-failed:
			return fmt.Errorf("%s: %w", l.flag, err)
		case <-ctx.Done():
		}
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), n.drain)
		defer cancel()
		if err := server.Shutdown(ctx); errors.Is(err, context.DeadlineExceeded) {
			return server.Close()
		}
		return nil
	})
	return url, nil
}

func (n *node) withMetrics(mux *http.ServeMux) *http.ServeMux {
	mux.Handle("GET /metrics", promhttp.HandlerFor(n.metrics, promhttp.HandlerOpts{}))
	return mux
}

func (n *node) withProbes(mux *http.ServeMux) *http.ServeMux {
	answer := func(w http.ResponseWriter, status int, body string) {
		w.Header().Set("Content-Type", "application/json")
		w.WriteHeader(status)
		fmt.Fprintln(w, body)
	}
	mux.HandleFunc("GET /healthz", func(w http.ResponseWriter, _ *http.Request) {
		answer(w, http.StatusOK, `{"status":"ok"}`)
	})
	mux.HandleFunc("GET /readyz", func(w http.ResponseWriter, r *http.Request) {
		if err := n.store.Ping(r.Context()); err != nil {
			w.Header().Set("Retry-After", "1")
			answer(w, http.StatusServiceUnavailable, `{"error":"unavailable","message":"the store cannot be reached, or is full"}`)
			return
		}
		answer(w, http.StatusOK, `{"status":"ok"}`)
	})
	return mux
}
