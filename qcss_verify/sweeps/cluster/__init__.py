"""Running a sweep on Dask workers."""
