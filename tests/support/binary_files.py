"""The bytes of NumPy's and MATLAB's files."""

import io

import numpy as np
import pytest
import scipy.io
import scipy.sparse

h5py = pytest.importorskip("h5py")  # which a new Python may lack
BITS = np.array([[0, 1, 1], [1, 1, 0]])
UNSHIFTED = BITS[:, None].tolist()


def written(write):
    file = io.BytesIO()
    write(file)
    return file.getvalue()


def npy(array):
    return written(lambda file: np.save(file, array))


def npz(**arrays):
    return written(lambda file: np.savez(file, **arrays))


def mat(**variables):
    return written(lambda file: scipy.io.savemat(file, variables))


def compressed_mat(**variables):
    return written(lambda file: scipy.io.savemat(file, variables, do_compression=True))


def hdf5_mat(fill):
    file = io.BytesIO()
    with h5py.File(file, "w", userblock_size=512) as root:
        fill(root)
    return b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM" + file.getvalue()[128:]


def mat73(**variables):
    """The layout that MATLAB's save -v7.3 writes."""

    def put(group, name, value):
        if isinstance(value, dict):
            item, kind = group.create_group(name), "struct"
            for field, inner in value.items():
                put(item, field, inner)
        elif (value := np.atleast_2d(value)).dtype == object:
            store = group.file.require_group("#refs#")
            cells = [put(store, f"{name}{i}", cell).ref for i, cell in enumerate(value.flat)]
            data = np.array(cells, h5py.ref_dtype).reshape(value.shape).T
            item, kind = group.create_dataset(name, data=data), "cell"
        else:
            data = value.T.astype(float) if np.isrealobj(value) else value.T.copy()
            if np.iscomplexobj(data):
                data = data.view([("real", float), ("imag", float)])
            item, kind = group.create_dataset(name, data=data), "double"
        item.attrs["MATLAB_class"] = np.bytes_(kind)
        return item

    return hdf5_mat(lambda root: [put(root, *variable) for variable in variables.items()])


def cell_array(*cells):
    array = np.empty(len(cells), object)
    for index, cell in enumerate(cells):
        array[index] = cell
    return array
