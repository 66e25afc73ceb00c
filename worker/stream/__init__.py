"""The worker: changes in, trains and layouts out, nothing lost. Internal to `stringline worker`.

`faust_app` joins the group and delivers changes, `state` applies them, `solving` lays regions out,
and `tenure` stores and publishes the results in the one order that docs/delivery.md describes.
"""
