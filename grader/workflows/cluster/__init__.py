"""`grade --scheduler`: marking on Dask workers that share no disk with the client.

`dispatch` and `connection` run on the client, `worker` in Dask's threads, and `helper` in a process beside each.
"""
