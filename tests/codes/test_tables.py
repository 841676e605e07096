"""A table is read rightly, or refused with the place at fault."""

import random
import warnings

import numpy as np
import pytest

from qradius.codes import InputError, hamming, load_code, toric

CHAIN = [[1, 1, 0, 0], [0, 1, 0, 1]]


@pytest.fixture
def read(tmp_path):
    def read(text, name="h.csv", **options):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return load_code(tmp_path / name, **options).checks.toarray().tolist()

    return read


def as_text(matrix, separator=" "):
    return "".join(separator.join(map(str, row)) + "\n" for row in matrix)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "text",
    [
        "#;b1;b2;b3;b4\n0;1;1;0;0\n1;0;1;0;1",
        "#\tw\tx\ty\tz\n0\t1\t1\t0\t0\n1\t0\t1\t0\t1",
        "#,0,1,2,3\n0,1,1,0,0\n1,0,1,0,1",
        "# q0 q1 q2 q3\n0 1 1 0 0\n1 0 1 0 1",
        "# 0 1 2 3\n0 1 1 0 0\n1 0 1 0 1",
        "# 0 1 2 3\n1 1 0 0\n0 1 0 1",
        "# id,q0,q1,q2,q3\n0,1,1,0,0\n1,0,1,0,1",
        "# q0,q1,q2,q3\n1,1,0,0\n0,1,0,1",
        "| # | a | b | c | d |\n|--|--|--|--|--|\n| 0 | 1 | 1 | 0 | 0 |\n| 1 | 0 | 1 | 0 | 1 |",
        "q0,q1,q2,q3,why\n1,1,0,0,\n0,1,0,1,from table 1; see #4",
        'a,b,c,d,Notes\n1,1,0,0,1\n0,1,0,1,"new, 50 % sure"',
        "q0,q1,q2,q3,status\n1,1,0,0,\n0,1,0,1,",
        "q0,q1,q2,q3\n1,1,0,0,old\n0,1,0,1",
        "1,1,0,0,left\n0,1,0,1,right",
        "1 1 0 0  the first of 2 checks\n0 1 0 1",
        "q0,q1,site,q2,q3\n1,1,top,0,0\n0,1,low,0,1",
        "q0,q1,q2,q3,id\n1,1,0,0,0\n0,1,0,1,1",
        "q3,q2,q1,q0,check\n0,0,1,1,c0\n1,0,1,0,c1",
        "3,2,1,0,\n0,0,1,1,0\n1,0,1,0,1",
        ",0,1,2,3,remark\n0,1,1,0,0,ok\n1,0,1,0,1,",
        "check #1,1,1,0,0\ncheck #2,0,1,0,1",
        "check 0 1 1 0 0\ncheck 1 0 1 0 1",
        "Checks for d = 3\n1 | 1 | 0 | 0\n0 | 1 | 0 | 1",
        "bit 1\tbit 2\tbit 3\tbit 4\n1\t1\t0\t0\n0\t1\t0\t1",
        "X0 X1 X2 X3\n1 1 0 0\n0 1 0 1",
        "X1,1,1,0,0\nX2,0,1,0,1",
        "# Hx\n# 2 4\n1 1 0 0 # weight 2\n# the second of them\n0 1 0 1\n\n# end",
        "# X check 1\n1 1 0 0\n\n# X check 2\n0 1 0 1",
        "H = [[1, 1, 0, 0],\n     [0, 1, 0, 1]]",
    ],
)
def test_headings_labels_and_notes_are_left_out(read, text):
    assert read(text) == CHAIN


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1;1;0\n#NV;1;1\n1;0;1", "line 2: .* column 1, but found '#NV'"),
        ("1,1,0\n0,1,1\n#WERT!,0,1", "line 3: .* column 1, but found '#WERT!'"),
        ("1,1,0\n#ЗНАЧ!,0,1", "line 2: .* column 1"),
        ("1,1,0\n#oops,0,1", "line 2 looks like a row .* '#oops'"),
        ("1,1,0\n####,0,1", "line 2.*'####'"),
        ("1 1 0\n# 0 1 1", "line 2 looks like a row"),
        ("%1 1 0\n0 1 1", "line 1 looks like a row"),
        ("a,1,1,0\n// b,0,1,1\nc,1,0,1", "line 2 looks like a row"),
        ("1100\n#0110\n0011", "line 2 looks like a row"),
        ("1, 0, #N/A\n0, 1, #N/A", "line 1: .* column 3"),
        ("NaN,NaN,NaN\n0,1,1", "line 1: .*NaN"),
        ("x,x,1\n0,1,1", "line 1: .*'x'"),
        ("1,0,O\n0,1,O", "line 1: .* column 3"),
        ("1,0,one", "line 1: .* column 3"),
        ("1 0 no 1\n0 1 no 1", "line 1: .* column 3"),
        ("q0,q1,q2\n1,0,yes\n0,1,no", "line 2: .* column 3"),
        (",0,1,2\n0,1,1,0\n1,0,?,1", r"line 3: .* column 3, but found '\?'"),
        (",0,1,2\n0,,1,0\n1,0,1,1", "line 2: .* column 2, but found an empty cell"),
        (",0,1,2,3\n0,1,1,0,\n1,0,1,1,", "nothing under '3'"),
        ("q0,q1,q2,q3\n1,0,,\n0,1,,", "nothing under 'q2'"),
        ("q0,q1,q2,notes\n1,0,,ok\n0,1,,ok", "line 2: .* column 3, but found an empty cell"),
        ("1,0,,1,1\n0,1,,0,1", "line 1: .* column 3"),
        ("q0,q1,q1\n1,0,1", "2 columns with the number 1"),
        ("# Hx\n1 1 1\n# Hz\n1 1 0", r"line 2 \('Hx'\) and line 4 \('Hz'\)"),
        ("1 1 0\n0 1 1\n% logicals\n1 0 0", "lines 1 to 2 and line 4"),
        ("# old\n1 1 0\n0 1 1\n\n# new\n1 0 1\n0 1 1", "lines 2 to 3 .* lines 6 to 7"),
        ("first\n1 1 0\n0 1 1\nsecond\n1 0 1", r"\('first'\) and line 5 \('second'\)"),
        ("a,b,c\n1,1,0\na,b,c\n0,1,1", "two blocks"),
        ("1 1 1 1\n\n1 1 1 1", "two blocks"),
        ("[[1 1 0]\n [0 1 1]]\n[[1 1 1]]", "first ends on line 2"),
        ("[[1 1 1]\n [0 1 1]]\n1 0 1", r"line 1: .*\[\[1"),
        ("X1,1,1,1,1\nZ1,1,1,0,0", "'X1' on line 1 and 'Z1' on line 2"),
        ("type,q0,q1\nX,1,1\nZ,1,1", "different types"),
    ],
)
def test_a_doubtful_table_is_refused_with_the_place(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_a_bare_gap_divides_two_matrices_only_if_they_commute(read):
    sites, faces = toric(3).checks.toarray(), toric(3).stabilizers.toarray()
    with pytest.raises(InputError, match="lines 1 to 9 and lines 11 to 19"):
        read(as_text(sites) + "\n" + as_text(faces))
    for matrix, cut in ((sites, 4), (hamming(3).checks.toarray(), 1)):
        with pytest.warns(UserWarning, match=f"gap above line {cut + 2}"):
            assert read(as_text(matrix[:cut]) + "\n" + as_text(matrix[cut:])) == matrix.tolist()


def test_an_empty_last_column_with_no_heading_draws_a_warning(read):
    with pytest.warns(UserWarning, match="has 4 columns"):
        assert read("1,1,0,0,\n0,1,0,1,\n") == CHAIN


def test_tables_with_numbered_headings_are_matched_by_them(read, tmp_path):
    (tmp_path / "l.csv").write_text("q1,q0,q2,q3\n0,1,0,0\n")
    read("q3,q2,q1,q0\n0,0,1,1\n1,0,1,0\n")
    code = load_code(tmp_path / "h.csv", logicals=tmp_path / "l.csv")
    assert code.logicals.toarray().tolist() == [[1, 0, 0, 0]]


@pytest.mark.parametrize(
    "comment", ["rows were interleaved", "made with pair=1 in mind", "Field: coding theory"]
)
def test_words_in_a_matrix_market_comment_change_nothing(read, comment):
    banner = "%%MatrixMarket matrix coordinate pattern general"
    assert read(f"{banner}\n% {comment}\n2 4 4\n1 1\n1 2\n2 2\n2 4\n", "h.mtx") == CHAIN


def random_table(rng):
    """A matrix, its table as rows of cells, and the row and the columns where its entries start."""
    width, height = rng.randint(3, 6), rng.randint(2, 5)
    matrix = np.array([rng.choices([0, 1], k=width) for _ in range(height)])
    matrix[:, 0] |= rng.random() < 0.5
    columns = [[f"q{n}", *map(str, column)] for n, column in enumerate(matrix.T)]
    headed = rng.random() < 0.7
    extras = [["site", *(f"s{n}" for n in range(height))]]
    extras += [["why", "seen", *rng.choices(["new", ""], k=height - 1)]]
    if headed:
        extras += [[rng.choice(["#", "id"]), *map(str, range(height))]]
    for extra in rng.sample(extras, rng.randint(0, len(extras))):
        columns.insert(rng.choice([0, len(columns), rng.randint(0, len(columns))]), extra)
    entries = [place for place, column in enumerate(columns) if column[0].startswith("q")]
    rows = [list(row) for row in zip(*columns, strict=True)]
    return matrix, rows if headed else rows[1:], int(headed), entries


def test_labels_and_notes_may_stand_anywhere_and_no_damaged_entry_goes_unnoticed(read):
    rng = random.Random(0)
    damage = ["#NV", "#REF!", "#x", "%", "//", "NaN", "", "?", "l", "about 1", "2", "#1"]
    for _ in range(400):
        matrix, rows, top, entries = random_table(rng)
        separator = rng.choice([",", ";", "\t", ", "])
        with warnings.catch_warnings(action="ignore"):
            assert read(as_text(rows, separator)) == matrix.tolist(), rows
            row = rng.randrange(top, len(rows))
            rows[row][rng.choice(entries)] = rng.choice(damage)
            with pytest.raises(InputError):
                pytest.fail(f"{rows} gave {read(as_text(rows, separator))}")
