package admin

import (
	"bytes"
	"encoding/json"
	"net/http"

	"verifyd/edge/internal/backup"
	"verifyd/edge/internal/status"
	"verifyd/edge/internal/usage"
	"verifyd/edge/internal/web"
)

func (a *Admin) allUsage(w http.ResponseWriter, r *http.Request) error {
	ids, err := a.tenantsOf(r)
	if err != nil {
		return err
	}
	return usage.Serve(w, r, a.API.Engine.Store, &a.API.Engine.Site, ids)
}

func (a *Admin) status(w http.ResponseWriter, r *http.Request) error {
	s, err := status.Read(r.Context(), a.API.Engine.Store)
	if err != nil {
		return err
	}
	web.JSON(w, http.StatusOK, s)
	return nil
}

func (a *Admin) backup(w http.ResponseWriter, r *http.Request) error {
	var file bytes.Buffer
	if err := backup.Write(r.Context(), a.API.Engine.Store, &file, a.API.Engine.Secrets); err != nil {
		return err
	}
	a.Log.Info("backup taken")
	web.JSON(w, http.StatusOK, json.RawMessage(file.Bytes()))
	return nil
}
