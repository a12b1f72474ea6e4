"""The Conduct page, on which a real trial is run: cohorts go in, and the advice comes out.

`page` joins the parts. The `adviser` keeps the recommendation up to date, and the `sandbox` holds a
what-if. From the top, the user sees the `toolbar`, the `banner`, the `committee`'s decision, and
the `tabs` with the `side` panel beside them. `forms` and `importing` are the ways to enter data.

A *what-if* is a copy of the trial with supposed changes, which are not recorded.
"""
