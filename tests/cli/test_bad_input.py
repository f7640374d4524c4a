from pathlib import Path

import pytest

FILES = {
    "good.csv": "cascade,time\na,0\na,1\na,3\na,4\nb,0\nb,2\n",
    "text.csv": "cascade,time\na,0\na,soon\n",
    "gap.csv": "cascade,time\na,0\na,\na,2\n",
    "negative.csv": "cascade,time,followers\na,0,5\na,1,-7\n",
    "dates.csv": "cascade,time\na,01/02/2020 10:00\na,01/03/2020 10:00\n",
    "data.csv": "time\n0\n1\n",
    "index.csv": "start_ind,end_ind\n1,9\n",
    "empty.csv": "",
    "huge.csv": "time\n" + "\n".join(map(str, range(20_000))),
    "broken.py": "def (",
}
EXP = "-m EXP -p kappa=0.5,theta=1"
CASES = {
    "fit missing.csv -m EXP": ["missing.csv"],
    "fit empty.csv -m EXP": ["empty.csv"],
    "fit text.csv -m EXP": ["text.csv", "row 3", "soon"],
    "fit gap.csv -m EXP": ["gap.csv", "row 3"],
    "fit negative.csv -m mEXP": ["negative.csv", "row 3", "-7"],
    "fit dates.csv -m EXP": ["dates.csv", "01/02/2020", "--date-format"],
    "fit data.csv --index index.csv -m EXP": ["index.csv", "row 2", "9"],
    "fit good.csv -m EXP --column time=when": ["good.csv", "when"],
    "fit good.csv -m EXP --column time": ["ROLE=NAME"],
    "fit good.csv -m EXP --cascade c": ["no cascade 'c'", "a, b"],
    "fit good.csv": ["--model"],
    "fit good.csv -m EXP,POWER": ["POWER", "mPLN", "GAUSS"],
    "fit good.csv -m EXP,mPL": ["mPL needs marks", "use PL"],
    "fit huge.csv -m GAUSS": ["20,000 events", "5,000", "--until"],
    "fit huge.csv -m GAUSS --joint": ["20,000 events", "5,000"],
    "fit good.csv -m EXP --until soon": ["--until", "soon"],
    "fit good.csv -m EXP --until -1": ["until", "-1"],
    "fit good.csv -m EXP --until nan": ["until", "nan"],
    "fit good.csv -m EXP --until inf --background": ["finite --until"],
    "fit good.csv -m EXP --fix c=1": ["'c'", "kappa, theta"],
    "fit good.csv -m EXP --fix theta": ["NAME=NUMBER"],
    "fit good.csv -m EXP --fix theta=fast": ["theta", "fast"],
    "fit good.csv -m EXP --fix theta=1,theta=2": ["twice"],
    "fit good.csv -m EXP,QEXP --fix theta=0.5": ["theta of QEXP", "above 1"],
    "fit good.csv -m EXP --bound theta=1": ["LOW:HIGH"],
    "fit good.csv -m EXP --bound theta=2:1": ["wrong way round"],
    "fit good.csv -m EXP --bound theta=1:2 --fix theta=3": ["both"],
    "fit good.csv -m EXP --level 0.9": ["--intervals"],
    "fit good.csv -m EXP --intervals --level 95": ["--level", "95"],
    "fit good.csv -m EXP --method exact": ["--sir"],
    "fit good.csv -m EXP --sir --background": ["--background"],
    "fit good.csv -m EXPN,PLN --sir --method exact": ["PLN", "--method filter"],
    "fit good.csv -m EXPN --sir --method observed": ["recoveries"],
    "fit good.csv -m EXP --cores 0": ["--cores"],
    "fit good.csv -m EXP --kernel broken.py": ["broken.py", "SyntaxError"],
    "fit good.csv -m EXP -o fits.doc": ["fits.doc", ".xlsx"],
    "fit good.csv -m EXP -o good.csv": ["it is an input"],
    "fit good.csv -m EXP -o good.csv/fits.csv": ["not a folder"],
    "compare text.csv": ["text.csv", "soon"],
    "compare huge.csv -m GAUSS": ["20,000 events"],
    "forecast good.csv": ["--until"],
    "forecast good.csv --until 0": ["until"],
    "forecast good.csv --until 3 --horizon 2": ["horizon"],
    "forecast good.csv --until 3 --level 80": ["--level", "80"],
    "forecast good.csv --until 3 --train good.csv": ["training cascades", "2"],
    "forecast good.csv --until 3 --train text.csv": ["text.csv", "soon"],
    "forecast good.csv --until 3 --train-index index.csv": ["needs --train"],
    "simulate -m PL -p kappa=1": ["theta, c"],
    "simulate -m EXP -p kappa=-1,theta=1": ["kappa", "-1"],
    f"simulate {EXP} --count 0": ["--count"],
    f"simulate {EXP} --cascade a": ["needs a FILE"],
    "plot good.csv": ["--output"],
    "plot good.csv -o plot.csv": [".png"],
    "plot good.csv --kind residuals -o plot.png": ["--model"],
    f"plot --kind events {EXP} -o plot.png": ["FILE"],
    "plot good.csv -m EXP --until 0.5 -o plot.png": ["too_few_events"],
}


@pytest.mark.parametrize("line", CASES)
def test_bad_input_gets_its_cause_and_writes_nothing(command, line, monkeypatch):
    monkeypatch.setattr("hawkesn.likelihood.observation.MOST_EVENTS", 5000)
    for name, text in FILES.items():
        Path(name).write_text(text)
    outcome = command(line)
    assert (outcome.status, outcome.out) == (2, "")
    assert [part for part in CASES[line] if part not in outcome.err] == [], outcome.err
    assert {path.name: path.read_text() for path in Path().iterdir()} == FILES
