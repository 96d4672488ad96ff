"""Search on a Dask cluster. Only `connection` touches Dask, and only once a cluster is asked for."""
