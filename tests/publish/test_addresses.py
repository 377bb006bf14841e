import pytest

import comove as cm
from comove.publish.export.installing import get_it_page
from comove.publish.export.wheel import WHEEL
from comove.publish.pages.addresses import Addresses

REPOSITORY = {"repository": {"url": "https://github.com/owner/name.git", "branch": "trunk"}}
COLAB = "https://colab.research.google.com/github"


@pytest.mark.parametrize(
    ("config", "student", "package", "colab"),
    [
        ({}, False, "", ""),
        ({"html": {"baseurl": "https://a.org/book/"}}, True, f"https://a.org/book/{WHEEL}", ""),
        (
            REPOSITORY,
            False,
            "https://github.com/owner/name/archive/trunk.zip",
            f"{COLAB}/owner/name/blob/notebooks",
        ),
        (
            REPOSITORY,
            True,
            f"https://github.com/owner/name/raw/student-notebooks/{WHEEL}",
            f"{COLAB}/owner/name/blob/student-notebooks",
        ),
        ({"repository": {"url": "https://a.org/o/n"}}, False, "git+https://a.org/o/n@main", ""),
        ({"repository": {"url": "https://a.org/o/n"}}, True, "", ""),
    ],
)
def test_what_is_installed_and_what_colab_opens(config, student, package, colab):
    addresses = Addresses.read(config, student)
    assert (addresses.package, addresses.colab) == (package, colab)


def test_a_course_can_keep_its_notebooks_apart_from_the_repository(monkeypatch):
    monkeypatch.setenv("COMOVE_NOTEBOOKS", "https://github.com/me/course/tree/main/2027/")
    addresses = Addresses.read(REPOSITORY, student=True)
    assert addresses.colab == f"{COLAB}/me/course/blob/main/2027"
    assert "owner" not in addresses.package


@pytest.mark.parametrize("variable", ["COMOVE_BASEURL", "COMOVE_REPOSITORY", "COMOVE_NOTEBOOKS"])
@pytest.mark.parametrize("text", ["a.org", 'https://a.org/o/n"; rm', "https://a.org/o/$(x)"])
def test_what_is_no_address_reaches_no_command(monkeypatch, variable, text):
    monkeypatch.setenv(variable, text)
    with pytest.raises(cm.InputError, match=f"give it as https://.*{variable}"):
        Addresses.read({}, student=False)


def test_get_it_installs_from_the_site_or_from_a_download():
    online = get_it_page(Addresses.read({"html": {"baseurl": "https://a.org"}}, False))
    assert f'Scripts\\activate\npip install "comove[lab] @ https://a.org/{WHEEL}"' in online
    assert f'bin/activate\npip install "./{WHEEL}[lab]"' in get_it_page(Addresses.read({}, False))
    assert online.count("comove lab\n") == 3
