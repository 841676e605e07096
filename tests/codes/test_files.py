import io
import random

import numpy as np
import pytest
import scipy.io
import scipy.sparse as sp

from qradius.codes import InputError, load_code, toric
from qradius.codes.files import text as text_files

H = np.array([[1, 1, 0, 0, 1, 1, 0], [1, 0, 1, 0, 1, 0, 1], [0, 0, 0, 1, 1, 1, 1]])
BANNER = "%%MatrixMarket matrix coordinate integer general\n"
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]


@pytest.fixture
def write(tmp_path):
    def write(name, content):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return write


def checks(path, **options):
    return load_code(path, **options).checks.toarray().tolist()


def alist(matrix, padded=False):
    halves = [[np.flatnonzero(line) + 1 for line in half] for half in (matrix.T, matrix)]
    widest = [max(map(len, half)) for half in halves]
    lines = [matrix.T.shape, widest, *([len(line) for line in half] for half in halves)]
    for half, size in zip(halves, widest, strict=True):
        lines += [[*line, *[0] * (size - len(line)) * padded] for line in half]
    return "".join(" ".join(map(str, line)) + "\n" for line in lines)


def market(matrix, **options):
    scipy.io.mmwrite(buffer := io.BytesIO(), matrix, **options)
    return buffer.getvalue().decode()


def table(matrix, rng):
    separator = rng.choice([",", ", ", ";", "\t", " ", "   ", ""])
    style = rng.choice(["{:.0f}", "{:.1f}", "{:.18e}", '"{:.0f}"']) if separator else "{:.0f}"
    rows = [[style.format(entry) for entry in row] for row in matrix]
    if separator and rng.random() < 0.6:
        stem = rng.choice(["", "q"])
        rows.insert(0, [f"{stem}{column}" for column in range(matrix.shape[1])])
        if rng.random() < 0.6 and separator.strip(" "):
            stem = rng.choice(["", "check"])
            rows = [[f"{stem}{i - 1}" if i else "", *row] for i, row in enumerate(rows)]
    return "".join(separator.join(row) + "\n" for row in rows)


def as_saved(text, rng):
    """The same text after an editor has had it."""
    lines = text.split("\n")
    for extra in ("", "% café", "# 3 notes"):
        lines.insert(rng.randint(1, len(lines)), extra)
    return rng.choice(["\n", "\r\n", "\r", " \n"]).join(lines).encode(rng.choice(ENCODINGS))


def test_random_matrices_read_back_from_every_text_format(write):
    rng = random.Random(0)
    for _ in range(80):
        width = rng.randint(4, 9)
        matrix = np.array([rng.choices([0, 1], k=width) for _ in range(rng.randint(1, 3))])
        matrix[0, 0] = 1
        field = rng.choice(["pattern", "integer", "real"])
        texts = [
            ("h.csv", table(matrix, rng)),
            (rng.choice(["h.alist", "h.txt"]), alist(matrix, rng.random() < 0.5)),
            (rng.choice(["h.mtx", "h.txt"]), market(sp.coo_array(matrix), field=field)),
            ("h.mtx", market(matrix)),
        ]
        for name, text in texts:
            assert checks(write(name, as_saved(text, rng))) == matrix.tolist(), text


@pytest.mark.parametrize("name", ["h.csv", "h.alist", "h.mtx", "h.npy", "h.npz", "h.dem", "h.stim"])
def test_a_damaged_file_is_read_or_refused_and_never_crashes(write, name):
    rng, dense, sparse = random.Random(name), io.BytesIO(), io.BytesIO()
    np.save(dense, H)
    sp.save_npz(sparse, sp.csr_matrix(H))
    original = {
        "h.csv": b",0,1,2\n0,1,1,0\n1,0,1,1\n2,1,0,1\n",
        "h.alist": alist(H).encode(),
        "h.mtx": market(sp.coo_array(H)).encode(),
        "h.npy": dense.getvalue(),
        "h.npz": sparse.getvalue(),
        "h.dem": b"error[t](0.1) D0 L0\nrepeat 2 {\nerror(0.1) D0 ^ D1\nshift_detectors 1\n}\n",
        "h.stim": b"REPEAT 2 {\nX_ERROR[t](0.1) 0\nM 0\nDETECTOR(1) rec[-1]\n}\n",
    }[name]
    refused = 0
    for _ in range(150):
        data = bytearray(original)
        for _ in range(rng.randint(1, 3)):
            start = rng.randrange(len(data))
            data[start : start + rng.randint(0, 3)] = rng.choices(b'019 \n,;-."[]{}e#\xff', k=2)
        try:
            code = load_code(write(name, bytes(data)))
        except InputError:
            refused += 1
        else:
            assert name != "h.alist" or (code.checks != H).sum() == 0
    assert refused > 50


@pytest.mark.parametrize(
    "text",
    [
        "[[1 1 0]\n [0 1 1]]",
        "array([[1., 1.,\n 0.],\n [0., 1., 1.]], dtype=uint8)",
        "[1 1 0; 0 1 1]",
        "True,True,False\nFALSE,TRUE,TRUE",
        "sep=;\n1,0;1,0;0,0;\n0,0;1,0;1,0;",
        "My checks\n\n,,,\n,a,b,c\n,1,1,0\n,0,1,1",
        "2 3\n1 1 0\n0 1 1",
        "index,a,b,c\n0,1,1,0\n1,0,1,1",
        "| a | b | c |\n|---|---|---|\n| 1 | 1 | 0 |\n| 0 | 1 | 1 |",
        "```csv\n1,\N{MINUS SIGN}1,0\n0,1,1 # last\n```",
    ],
)
def test_printed_and_exported_tables_are_read(write, text):
    assert checks(write("h.txt", text)) == [[1, 1, 0], [0, 1, 1]]


def test_a_binary_row_or_column_that_happens_to_count_is_kept(write):
    assert checks(write("h.csv", "0,1\n1,1\n")) == [[0, 1], [1, 1]]
    assert checks(write("h.csv", "q0,q1,q2\n0,1,1\n1,1,0\n")) == [[0, 1, 1], [1, 1, 0]]


@pytest.mark.parametrize(
    ("name", "text", "options", "message"),
    [
        ("h.csv", "1,O,1\n0,1,1\n", {}, "line 1: .*'O'"),
        ("h.csv", "1    0    1\n0,1,1\n", {}, "line 1"),
        ("h.txt", "1O1\n011\n", {}, "line 1"),
        ("h.csv", "#DIV/0!,0,1\n0,1,1\n", {}, "line 1: .*DIV"),
        ("h.csv", "NaN,0,1\nNaN,1,1\n", {}, "NaN"),
        ("h.csv", "1,0,1\n0,1\n", {}, "line 2 has 2 entries"),
        ("h.csv", "1,0,1\n0,2,1\n", {}, "line 2 has the entry 2.*modulus="),
        ("h.csv", "1,0.5\n", {}, "whole number"),
        ("h.csv", "a,b,c\n1,0,\n0,1,\n", {}, "3 headings but 2 columns"),
        ("h.csv", "q2,q1,q0\n1,0,1\n", {"logicals": [[1, 0, 0]]}, "out of order"),
        ("h.csv", "a,1,0\nb,0,1\nTotal,1,1\n", {}, "totals"),
        ("h.csv", "0,1,2\n1,1,4\n", {"modulus": 5}, "first row counts"),
        ("h.csv", "0,1\n1,1\n2,4\n", {"modulus": 5}, "first column counts"),
        ("h.txt", "[[1 0 ... 1]\n [0 1 ... 1]]", {}, "line 1|no rows"),
        ("h.txt", " \n", {}, "empty"),
        ("h.txt", "\x1f\x01\x08", {}, "not a text file"),
        ("h.csv", "1,1\n", {"layout": "rows"}, "alist"),
        ("h.alist", alist(H)[:-4], {}, "promise"),
        ("h.alist", alist(H).replace("4 5 6 7", "3 5 6 7"), {}, "different matrices"),
        ("h.alist", "99999999999 3\n1 1\n", {}, "too large"),
        ("h.mtx", BANNER.replace("integer", "complex") + "1 1 1\n1 1 1 0\n", {}, "encodes nothing"),
        ("h.mtx", BANNER + "% Ordering: intercalated\n1 3 1\n1 1 1\n", {}, "interleaved"),
        ("h.mtx", BANNER + "% Field: GF(8)\n1 2 1\n1 1 1\n", {}, r"GF\(8\)"),
        ("h.mtx", BANNER + "% Field: GF(7)\n1 2 1\n1 1 1\n", {"modulus": 3}, "q = 7 but"),
        ("h.mtx", BANNER + "1 2 2\n1 1 1\n", {}, "promises 2"),
        ("h.mtx", BANNER + "1 2 2\n1 1 1\n1 1 1\n", {}, "line 4 .* again"),
        ("h.mtx", BANNER + "1 2 1\n0 1 1\n", {}, "counts from 1"),
        ("h.mtx", BANNER + "1 2 1\n1 1 2\n", {}, "modulus="),
        ("h.mtx", BANNER + "9999999999 2 0\n", {}, "too large"),
        ("h.dem", "error(0.1) D0 L0\n", {"modulus": 3}, "Give it alone"),
    ],
)
def test_a_doubtful_file_is_refused_with_the_cause(write, name, text, options, message):
    with pytest.raises(InputError, match=message):
        load_code(write(name, text), **options)


def test_alist_orientation_is_inferred_only_where_one_reading_makes_sense(write):
    assert checks(write("h.alist", alist(H.T))) == H.tolist()
    assert checks(write("h.alist", alist(H)), layout="rows") == H.T.tolist()
    sites, faces = toric(3).checks.toarray(), toric(3).stabilizers.toarray()
    for matrix in (sites, sites[:, :9]):
        with pytest.raises(InputError, match="layout="):
            load_code(path := write("h.alist", alist(matrix.T)))
        assert checks(path, layout="rows") == matrix.tolist()
    path = write("h.alist", alist(sites.T))
    assert checks(path, logicals=toric(3).logicals) == sites.tolist()
    assert checks(path, stabilizers=write("s.alist", alist(faces.T))) == sites.tolist()


def test_a_stated_field_applies_to_every_file(write):
    path = write("h.mtx", BANNER + "%% note\n% Field: GF(7)\n\n1 3 3\n1 1 -1\n1 2 8\n1 3 3\n")
    code = load_code(path, stabilizers=write("s.txt", "3 0 1\n"))
    assert (code.modulus, code.checks.toarray().tolist(), code.num_logicals) == (7, [[6, 1, 3]], 1)


@pytest.mark.parametrize("form", [np.array, sp.coo_array])
@pytest.mark.parametrize(("symmetry", "sign"), [("symmetric", 1), ("skew-symmetric", -1)])
def test_the_mirrored_half_of_a_symmetric_file_is_filled_in(write, form, symmetry, sign):
    half = np.array([[1, 0, 0], [2, 0, 0], [3, 1, 2]])
    matrix = half + sign * half.T
    path = write("h.mtx", market(form(matrix), symmetry=symmetry))
    assert checks(path, modulus=5) == (matrix % 5).tolist()


def test_numpy_files_are_read_and_never_unpickled(tmp_path):
    for form in (sp.csr_matrix, sp.csc_array, sp.coo_array, sp.bsr_matrix, sp.dia_array):
        sp.save_npz(tmp_path / "sparse.npz", form(H))
        assert checks(tmp_path / "sparse.npz") == H.tolist()
    np.savez(path := tmp_path / "both.npz", hx=H.astype(bool), hz=H.astype(float))
    assert load_code(f"{path}:hx", stabilizers=f"{path}:hz").num_logicals == 1
    np.save(tmp_path / "pickled.npy", sp.csr_matrix(H))
    np.savez(tmp_path / "bad.npz", format="csr", shape=[1, 2], data=[1], indices=[9], indptr=[0, 1])
    for name, message in [
        ("both.npz", "stabilizers=.*both.npz:hz"),
        ("both.npz:hy", "Choose from: hx, hz"),
        ("pickled.npy", "pickled Python"),
        ("bad.npz", "damaged"),
        (".", "cannot read"),
    ]:
        with pytest.raises(InputError, match=message):
            load_code(tmp_path / name)


def test_a_file_over_the_limit_is_refused(write, monkeypatch):
    monkeypatch.setattr(text_files, "MAX_BYTES", 5)
    with pytest.raises(InputError, match="over the limit"):
        load_code(write("h.txt", "1 1 0\n"))
