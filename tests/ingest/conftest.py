import pytest
from reading import opened

import warehouse


@pytest.fixture
def db(new_db):
    with opened(new_db()) as db:
        yield db


@pytest.fixture
def saved_db(new_db):
    """For a test that needs the warehouse's file: one of a command, a dry run or a refresh."""
    return new_db()


@pytest.fixture(scope="module")
def unchanged(new_db):
    """One warehouse for all of a module's files that are refused."""
    with opened(new_db()) as db:
        yield db


@pytest.fixture(scope="session")
def empty_mmwr(tmp_path_factory):
    db = warehouse.connect(tmp_path_factory.mktemp("mmwr") / "teiten.duckdb")
    db.init(weeks="mmwr")
    return db


@pytest.fixture
def mmwr(new_db, empty_mmwr):
    with opened(new_db(empty_mmwr)) as db:
        yield db
