"""Where samples are computed: threads or a Dask cluster, chunk by chunk."""
