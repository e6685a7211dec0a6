"""A table as people save it gives the points of a clean one, or a message that names the line."""

import gzip
import io
import warnings

import numpy as np
import pandas as pd
import pytest
from file_tools import quietly, read
from hypothesis import given, settings
from hypothesis import strategies as st

import mv_backend as mv
from mv_backend.files.text import table

POINTS = np.random.default_rng(0).normal(size=(30, 3))
SMALL = [[0.5, 1.25], [2.0, -3.5], [4.75, 0.25]]
FUZZ = settings(max_examples=300, deadline=None, derandomize=True, database=None)


@pytest.mark.parametrize(
    "text",
    [
        "0.5,1.25\n2,-3.5\n4.75,.25",
        "x,y\r\n0.5,1.25\r\n2,-3.5\r\n4.75,.25\r\n\x1a",
        "0.5 1.25\r2 -3.5\r4.75 .25\r",
        "  0.5 \t 1.25\n  2   -3.5\n 4.75\t.25  \n",
        "0.5,\t1.25\n2,\t-3.5\n4.75,\t.25",
        "0.5, 1.25,\n2, -3.5,\n4.75, .25",
        "0.5 1.25;\n2 -3.5;\n4.75 .25;",
        "0.5|1.25\n2|-3.5\n4.75|.25",
        "0,5;1,25\n2;-3,5\n4,75;0,25",
        "0,5\t1,25\n2\t-3,5\n4,75\t0,25",
        "0,5 1,25\n2 -3,5\n4,75 0,25",
        '"0,5","1,25"\n2,"-3,5"\n"4,75","0,25"',
        '"x","y"\n"0.5","1.25"\n"2","-3.5"\n"4.75","0.25"',
        "sep=;\nx;y\n0,5;1,25\n2;-3,5\n4,75;0,25",
        "5.0D-01,+1.25E0\n2.,−3.5\n\xa04.75,25e-2",
        "Experiment 3\n0.5 1.25\n2 -3.5\n4.75 .25",
        "Points of run 3, May 2024\n\nx,y\n0.5,1.25\n2,-3.5\n4.75,.25",
        "Report,\nDate,2024\n,\nx,y\nmm,mm\n0.5,1.25\n,\n2,-3.5\n\n4.75,.25\n,\n",
        "# made by hand\n% more\n0.5,1.25 # first\n#9,9\n2,-3.5#second\n// so on\n4.75,.25",
        ",,\n,x,y\n,0.5,1.25\n,2,-3.5\n,4.75,.25",
        '"x\n(mm)","y\n(mm)"\n0.5,1.25\n2,-3.5\n4.75,.25',
        "x,y\n0.5,1.25\nx,y\n2,-3.5\n4.75,.25",
        "sample 1\t0.5\t1.25\nsample 2\t2\t-3.5\nsample 3\t4.75\t.25",
        '"Doe, J",0.5,1.25\n"a ""b"" # c",2,-3.5\n5" disk,4.75,.25',
        "0.5,1.25,note\n2,-3.5\n4.75,.25,",
        "0.5,2024-01-02,1.25\n2,2024-01-03,-3.5\n4.75,2024-01-04,.25",
        "1_1,0.5,1.25\n1_2,2,-3.5\n1_3,4.75,.25",
        "gene,x,y\n007,0.5,1.25\n-2,2,-3.5\n=1+1,4.75,.25",
        "Points of run3 7\n0.5 1.25 a\n2 -3.5 b\n4.75 .25 c",
        "Run 7 again\nx y name\n0.5 1.25 a\n2 -3.5 b\n4.75 .25 c",
        "2024\nx,y\n0.5,1.25\n2,-3.5\n4.75,.25",
        "Na 0.5 1.25\nNa 2 -3.5\nNa 4.75 .25",
        "name,2019,2020\na,0.5,1.25\nb,2,-3.5\nc,4.75,.25",
        '"","V1","V2"\n"1",0.5,1.25\n"2",2,-3.5\n"3",4.75,0.25',
        '"V1" "V2"\n"1" 0.5 1.25\n"2" 2 -3.5\n"3" 4.75 0.25',
        ",0,1\n0,0.5,1.25\n1,2.0,-3.5\n2,4.75,0.25",
        "Unnamed: 0,x,y\n7,0.5,1.25\n3,2.0,-3.5\n9,4.75,0.25",
    ],
)
def test_tables_as_people_save_them(text):
    assert quietly(text).points.tolist() == SMALL


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "latin-1"])
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_encodings(encoding, pack):
    rips = quietly(pack("Größe;x;y\r\né;0,5;1,25\r\nµ;2;-3,5\r\nb;4,75;0,25".encode(encoding)))
    assert rips.points.tolist() == SMALL and rips.point_names == ["é", "µ", "b"]


@pytest.mark.parametrize("options", [{}, {"sep": ";", "decimal": ","}, {"sep": "\t"}, {"quoting": 1}])
@pytest.mark.parametrize("columns", [None, list("xyz")])
def test_what_pandas_writes(options, columns):
    frame = pd.DataFrame(POINTS, columns=columns).sample(frac=1, random_state=0)
    assert np.array_equal(quietly(frame.to_csv(**options)).points, frame.to_numpy())


@pytest.mark.parametrize(
    "text, warning",
    [
        ("id,x,y\n11,0.5,1.25\n12,2,-3.5\n17,4.75,.25", "column 1 are taken for labels"),
        ("# x y label\n0.5 1.25 0\n2 -3.5 1\n4.75 .25 1", "column 3 are taken for labels"),
        ("x,y,class\n0.5,1.25,0.0\n2,-3.5,1.0\n4.75,.25,1.0", "column 3 are taken for labels"),
        ("007,0.5,1.25\n012,2,-3.5\n100,4.75,.25", "column 1 are taken for labels"),
        ("x,y,z\n0.5,1.25,\n2,-3.5,\n4.75,.25,", "line 1: the header has 3 names"),
        (",400,500\na,0.5,1.25\nb,2,-3.5\nc,4.75,.25", "line 1: .* taken for a header"),
        (",0.1,0.2\na,0.5,1.25\nb,2,-3.5\nc,4.75,.25", "line 1: .* taken for a header"),
        (",2019,2020\n0,0.5,1.25\n1,2.0,-3.5\n2,4.75,.25", "line 1: .* taken for a header"),
        ("x,y,depth\n0.5,1.25,1\n2,-3.5,l\n4.75,.25,3", "column 3 has both text and numbers"),
        ("a,0.5,1.25\n7,2,-3.5\nc,4.75,.25", "both text and numbers"),
        ("a,0.5,1.25\n#2,9,9\nb,2,-3.5\nc,4.75,.25", "line 2: this is taken for a comment"),
    ],
)
def test_a_likely_reading_comes_with_a_warning(text, warning):
    with pytest.warns(UserWarning, match=warning):
        assert read(text).points.tolist() == SMALL


def test_a_header_of_numbers():
    with pytest.warns(UserWarning, match="line 1.*pandas"):
        assert np.array_equal(read(pd.DataFrame(POINTS).to_csv(index=False)).points, POINTS)
    text = pd.DataFrame(SMALL).to_csv(index=False)
    with pytest.raises(ValueError, match="line 1.*header=True"):
        read(text)
    assert quietly(text, header=True).points.tolist() == SMALL
    assert quietly(text, header=False).points.tolist() == [[0, 1], *SMALL]


@pytest.mark.parametrize(
    "text",
    [
        "0,1,2\n5,3,8\n2,2,7\n9,1,4",
        "400,500,600\n.5,.3,.8\n.2,.2,.7\n.9,.1,.4",
        "nm,4,7,9\na,.5,.1,.1\nb,.2,.2,.3",
    ],
)
def test_a_row_that_may_be_a_header_is_no_point_in_silence(text):
    with pytest.warns(UserWarning, match="line 1: .* taken for data.*header=True"):
        points = read(text).points
    assert np.array_equal(quietly(text, header=True).points, points[1:])


@pytest.mark.parametrize(
    "text, options",
    [
        ("0,1,2\n0,4,5\n4,0,6\n5,6,0", {"header": True}),
        ("17,0,4,5\n23,4,0,6\n31,5,6,0", {"columns": "2-4"}),
        ("0,17,23,31\n17,0,4,5\n23,4,0,6\n31,5,6,0", {"header": True, "columns": "2-4"}),
    ],
)
def test_distances_with_numbers_for_labels(text, options):
    with pytest.raises(ValueError, match="looks like a distance matrix") as refusal:
        read(text)
    assert len(options) == 2 or f"{next(iter(options))}=" in str(refusal.value)
    assert mv.persistence(quietly(text, "distance", **options)).diagrams[0][:, 1].tolist() == [4, 5, np.inf]


def test_a_title_with_a_word_for_each_column():
    assert quietly("Points, run 2\n7 -11 11\n-2 -38 19").points.tolist() == [[7, -11, 11], [-2, -38, 19]]
    with pytest.warns(UserWarning, match="'t' is read as a coordinate"):
        assert read("Scan 2 again\nx y t\n7 1 3\n5 2 8\n6 4 9").points.shape == (3, 3)


def test_three_decimals_between_semicolons():
    assert quietly("x;y\n12,345;-1,250\n7,125;3,500").points.tolist() == [[12.345, -1.25], [7.125, 3.5]]


@pytest.mark.parametrize("form", ["x\n{}", "length (mm)\n{}", "name x\n{}"])
def test_one_column_with_decimal_commas(form):
    values = ["1,5", "-2,25", "3,1", "14,75", "5,5"]
    text = form.format("\n".join("a " * form.startswith("name") + value for value in values))
    with pytest.raises(ValueError, match="line 2: commas seem to be decimal marks"):
        read(text)
    assert quietly(text, decimal=",").points.ravel().tolist() == [1.5, -2.25, 3.1, 14.75, 5.5]


def test_choosing_columns():
    text = "x,y,intensity\n0.5,1.25,7\n2,-3.5,8\n4.75,.25,9"
    with pytest.warns(UserWarning, match="'intensity' is read as a coordinate"):
        assert read(text).points.shape == (3, 3)
    for columns in ("x,y", "1-2", [1, "y"]):
        assert quietly(text, columns=columns).points.tolist() == SMALL
    for columns, cause in [("x,q", "named 'q'"), ("0-2", "no column 0-2"), ("x,1", "each once")]:
        with pytest.raises(ValueError, match=cause):
            read(text, columns=columns)


@pytest.mark.parametrize(
    "text, message",
    [
        ("1,2\n3,4\n5\n7,8", "line 3: this row has 1 column"),
        ("1,2\n3,4\n5,6,7\n7,8", "line 3: this row has 3 columns"),
        ("1,2,3\n3,4\n5,6\n7,8", "line 1: this row has 3 columns"),
        ("1,2\n3,4,5\n5,6,7\n7,8,9", "line 1: this row has 2 columns"),
        ("1.O,2\n3,4\n5,6", "line 1: column 1 is '1.O', which is not a number"),
        ("x,y\n1,abc\n3,4\n5,6", r"line 2: column 2 \('y'\) is 'abc'"),
        ("x,y\n1,2\n\n# c\n3,\n5,6", "line 5: "),
        ("1,2,3\n4,,6\n7,8,9\n1,1,1", "line 2: column 2 is empty, a missing value"),
        (",2.5,3\n4,5,6\n7,8,9\n1,1,1", "line 1: column 1 is empty"),
        ("x,y\nNA,NA\n3,4\n5,6", "line 2: .* missing value"),
        ("1,2\n#N/A,4\n5,6", "line 2: .* missing value"),
        ("1,nan\n3,nan\n5,nan", "line 1: .* missing value"),
        ("1,2\n3,1e999\n5,6", "line 2: column 2 is infinite"),
        ("New York 1 2\nParis 3 4\nRome 5 6", "line 1: this row has 4 columns"),
        ("1.O\n2.5\n3", "line 1: column 1 is '1.O'"),
        ("1,2\n3,1_0\n5,6", "line 2: .* not a number"),
        ("1,2\n3,4\nthe end\n5,6", "line 3"),
        ("1,1.5 mm\n3,2.5 mm\n4,3.5 mm", "line 1: column 2 is '1.5 mm'"),
        ("[1, 2, 3]\n[4, 5, 6]", r"line 1: column 1 is '\[1'"),
        ('1,"1,234.5"\n3,"2,345.5"\n4,"3,456.5"', "line 1: .* thousands separator"),
        ("1 234,5;2 345,5\n3 456,5;4 567,5\n1 456,5;2 567,5", "line 1: .* thousands separator"),
        ("1,234\t5,678\n2,345\t17\n1\t2", "line 1: '1,234' is ambiguous"),
        ("987;1.234\n12;5.678\n13;2.000", "line 1: '1.234' is ambiguous"),
        ("1,5;2,5\n3.5;4\n1;2", "line 2: .* line 1 have different decimal marks"),
        ("x,y\n1,5,2,5\n3,5,4,25", "line 2: commas seem to be decimal marks"),
        ("1,05\n2,50\n3,75", "line 1: commas seem to be decimal marks"),
        ("1,0.5,0.1\n2,0.7,0.2\n3,0.1,0.4\n4,0.3,0.9", 'line 1: column 1 counts the rows.*columns="2-3"'),
        ("a,1,2\nb,3,4\nc,5,7\nTotal,9,13", "line 4: .* sum up"),
        ("0,1,2\n1,0,3\n2,3,0", 'line 1: .* looks like a distance matrix; give format="distance"'),
        (",a,b\na,0,1\nb,1,0", "line 2: .* looks like a distance matrix"),
        ("0,0,0\n1,0,0\n2,3,0", "looks like a distance matrix"),
        ("1\n2,3\n4,5,6", "line 1: .*lower-distance"),
        ("1,2,3,4,5,6", "one point or a list of distances"),
        ("x,y", "line 1: found no numbers"),
        ("# nothing\n\n", "holds no data"),
        ("", "is empty"),
        (b"1,2\n3,4\n\0\1\2", "line 3: this is not text"),
        (b"MATLAB 5.0 MAT-file\0", "writematrix"),
        ("1,234;987\n5,678;12", "line 1: '1,234' is ambiguous"),
        (b"PK\3\4 workbook", "save the table as CSV"),
        (gzip.compress(b"1,2\n" * 99)[:-9], "truncated"),
    ],
)
def test_the_message_names_the_line_and_the_cause(text, message):
    with pytest.raises(ValueError, match=message):
        read(text)


@pytest.mark.parametrize("title", ["Point cloud", "Sample points on a grid", "Cluster 3"])
def test_a_title_is_no_header(title):
    assert quietly(f"{title}\n5 1\n2 3\n7 7").points.tolist() == [[5, 1], [2, 3], [7, 7]]


def test_what_settles_a_doubt():
    assert quietly("1,234\t5,678\n2\t3", decimal=",").points.tolist() == [[1.234, 5.678], [2, 3]]
    assert quietly("1,05\n2\n3,75", decimal=",").points.tolist() == [[1.05], [2], [3.75]]
    assert quietly("0,1\n1,0", "point-cloud").points.tolist() == [[0, 1], [1, 0]]
    assert quietly("0,1\n1,0", complex="cubical").array.tolist() == [[0, 1], [1, 0]]


@pytest.mark.parametrize("fault", ["1,x,3", "1,2", "1,2,3,4", "1,nan,3", '"1,5",2,3'])
def test_a_fault_deep_in_a_long_table(fault):
    rows = ["0.5,1.5,2.5"] * 3000
    rows[2345] = fault
    with pytest.raises(ValueError, match="line 2346: "):
        read("\n".join(rows))


@pytest.mark.parametrize(
    "row", ["0.5,1.5", "a b,0.5,1.5,", "0,5;1,5", "a;0,5;1,5", "0.5  1.5", '"a","0.5","1.5"']
)
def test_a_long_table_is_not_read_cell_by_cell(row, monkeypatch):
    calls, convert = [], table.Converter.convert
    monkeypatch.setattr(table.Converter, "convert", lambda *given: calls.append(1) or convert(*given))
    assert quietly(f"{row}\n" * 5000).points.tolist() == [[0.5, 1.5]] * 5000
    assert len(calls) < 50


@st.composite
def saved_tables(draw):
    """Points, and their text in some dialect."""
    width, separator = draw(st.integers(2, 4)), draw(st.sampled_from([",", ", ", ";", "\t", " ", "|"]))
    number = st.floats(-1e9, 1e9).filter(lambda value: len(repr(value).partition(".")[2]) != 3)
    points = draw(st.lists(st.lists(number, min_size=width, max_size=width), min_size=5, max_size=30))
    has_commas, quote = draw(st.booleans()), draw(st.sampled_from(["", '"']))
    quote = '"' if has_commas and "," in separator else quote
    rows = [[repr(value).replace(".", "," if has_commas else ".") for value in point] for point in points]
    if has_header := draw(st.booleans()):
        rows.insert(0, list("xyzw")[:width])
    if (place := draw(st.sampled_from([None, 0, width]))) is not None:
        for k, row in enumerate(rows):
            row.insert(place, "name" if has_header and not k else f"p{k}")
    lines = [separator.join(quote + cell + quote for cell in row) for row in rows]
    lines = [line + separator for line in lines] if draw(st.booleans()) else lines
    for extra in draw(st.lists(st.sampled_from(["", "  ", "# a, 1; 2", separator * width]), max_size=3)):
        lines.insert(draw(st.integers(0, len(lines))), extra)
    lines = draw(st.sampled_from([[], ["My points"], ["Run 7 of 9, on Monday", ""]])) + lines
    text = draw(st.sampled_from(["\n", "\r\n", "\r"])).join(lines)
    return points, text.encode(draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16"])))


@FUZZ
@given(saved_tables())
def test_any_dialect_gives_the_same_points(saved):
    points, data = saved
    assert read(data).points.tolist() == points


PIECES = [*'0123456789,,,;;\t  \n\n\n\r."-+e#%a|_', "nan", "inf", "1.5", "2,5", "sep=", "\xa0", "x,y\n", "é"]
NOISE = st.lists(st.sampled_from(PIECES), max_size=40).map("".join)


def outcome(text, format):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        try:
            if format == "bars":
                return [bars.tolist() for bars in mv.read_bars(io.BytesIO(text.encode()))]
            rips = read(text, format)
        except ValueError as error:
            assert str(error).startswith("the input") and type(error).__name__ == "FileError"
            assert error.__context__ is None or type(error.__context__) is type(error)
            return str(error)
    return rips.n_vertices if rips.points is None else (rips.points.tolist(), rips.point_names)


@FUZZ
@given(NOISE, st.sampled_from([None, "distance", "lower-distance", "upper-distance", "sparse", "bars"]))
def test_noise_is_read_or_refused(text, format):
    assert outcome(text, format) is not None


@FUZZ
@given(
    st.sampled_from(["1.5,2,3", "1,5;2;3", "a,1.5,2", "1.5 2 3", "a\t2,5\t3\t", "1,2,3,b"]), NOISE, st.data()
)
def test_reading_at_once_agrees_with_reading_by_cell(row, noise, data):
    place = data.draw(st.integers(0, len(row)))
    text = f"{row}\n" * 9 + row[:place] + noise[:3] + row[place:] + f"\n{row}"
    found = outcome(text, None)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(table._Reader, "read_at_once", lambda *_: False)
        assert outcome(text, None) == found
