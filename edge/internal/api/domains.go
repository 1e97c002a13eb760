package api

import (
	"net/http"
	"time"

	"verifyd/edge/internal/domains"
	"verifyd/edge/internal/tenants"
	"verifyd/edge/internal/web"
)

type domainView struct {
	Domain     string           `json:"domain"`
	Status     string           `json:"status"`
	CreatedAt  time.Time        `json:"created_at"`
	VerifiedAt time.Time        `json:"verified_at,omitzero"`
	Records    []domains.Record `json:"records"`
	Problem    string           `json:"problem,omitempty"`
}

func viewDomain(d tenants.Domain) domainView {
	view := domainView{Domain: d.Name, Status: "pending", CreatedAt: d.CreatedAt, VerifiedAt: d.VerifiedAt, Records: domains.Records(d)}
	if d.Verified() {
		view.Status = "verified"
	}
	return view
}

// viewWithProblem adds why mail does not come from a domain, if it does not.
func (a *API) viewWithProblem(r *http.Request, account *tenants.Account, d tenants.Domain) (view domainView, err error) {
	view = viewDomain(d)
	view.Problem, err = domains.Problem(r.Context(), a.Engine.Store, account.ID, d)
	return view, err
}

func (a *API) answerDomain(w http.ResponseWriter, r *http.Request, account *tenants.Account, status int, d tenants.Domain) error {
	view, err := a.viewWithProblem(r, account, d)
	if err == nil {
		web.JSON(w, status, view)
	}
	return err
}

func (a *API) listDomains(w http.ResponseWriter, r *http.Request, account *tenants.Account) error {
	all, err := a.Domains.List(r.Context(), account.ID)
	if err != nil {
		return err
	}
	views := make([]domainView, len(all))
	for i, d := range all {
		if views[i], err = a.viewWithProblem(r, account, d); err != nil {
			return err
		}
	}
	web.JSON(w, http.StatusOK, map[string][]domainView{"domains": views})
	return nil
}

func (a *API) addDomain(w http.ResponseWriter, r *http.Request, account *tenants.Account) error {
	var req struct {
		Domain string `json:"domain"`
	}
	if err := web.ReadJSON(w, r, &req); err != nil {
		return err
	}
	d, isNew, err := a.Domains.Add(r.Context(), account.ID, req.Domain)
	if err != nil {
		return err
	}
	status := http.StatusOK
	if isNew {
		status = http.StatusCreated
	}
	return a.answerDomain(w, r, account, status, d)
}

func (a *API) getDomain(w http.ResponseWriter, r *http.Request, account *tenants.Account) error {
	d, err := a.Domains.Get(r.Context(), account.ID, r.PathValue("domain"))
	if err != nil {
		return err
	}
	return a.answerDomain(w, r, account, http.StatusOK, d)
}

func (a *API) deleteDomain(w http.ResponseWriter, r *http.Request, account *tenants.Account) error {
	d, err := a.Domains.Delete(r.Context(), account.ID, r.PathValue("domain"))
	if err != nil {
		return err
	}
	view := viewDomain(d)
	view.Status = "deleted"
	web.JSON(w, http.StatusOK, view)
	return nil
}

func (a *API) verifyDomain(w http.ResponseWriter, r *http.Request, account *tenants.Account) error {
	d, records, err := a.Domains.Verify(r.Context(), account.ID, r.PathValue("domain"))
	if err != nil {
		return err
	}
	view, err := a.viewWithProblem(r, account, d)
	if err != nil {
		return err
	}
	view.Records = records
	web.JSON(w, http.StatusOK, view)
	return nil
}
