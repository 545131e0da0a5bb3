"""The client and its cache against each way in which a service can fail."""

from dataclasses import replace

import numpy as np
import pytest
from rasterio.windows import Window

from support.open_data import geotiff
from windward import InputError
from windward.layers.open_data.web.client import AbsentError, Client, ServiceError
from windward.layers.open_data.web.geotiff import Image

PATH = "data.example/file"
URL = f"https://{PATH}"
CONTENT = np.random.default_rng(1).bytes(400_000)
VALUES = np.random.default_rng(2).random((600, 700), np.float32)


@pytest.fixture
def remote(server, store):
    server.files[PATH] = CONTENT
    store.client.patience = replace(store.client.patience, gap_s=0)
    return store.remote(URL, 1e6)


def test_a_file_is_asked_for_once_under_our_own_name(remote, server, store):
    assert remote.whole().read_bytes() == store.remote(URL, 1e6).whole().read_bytes() == CONTENT
    (request,) = server.log
    assert request.headers["User-Agent"].startswith("Windward/")


def test_a_fault_is_retried_with_back_off_and_then_reported(remote, server, pauses):
    server.fail(PATH, 500)
    with pytest.raises(
        ServiceError, match=r"data.example has a fault \(500\), in 4 tries"
    ) as error:
        remote.whole()
    assert not isinstance(error.value, AbsentError)
    assert [pause for pause in pauses if pause] == [1, 2, 4]


def test_a_429_waits_as_long_as_the_server_asks_but_not_for_an_hour(remote, server, pauses):
    server.fail(PATH, 429, 1, Retry_After=3600)
    with pytest.raises(ServiceError, match="pause of 60 minutes"):
        remote.whole()
    server.fail(PATH, 429, 1, Retry_After=17)
    assert remote.whole().read_bytes() == CONTENT
    assert [pause for pause in pauses if pause] == [17]


@pytest.mark.parametrize(("status", "said"), [(404, "no such file"), (422, "a shorter span")])
def test_a_refusal_is_not_retried_and_not_remembered(remote, server, status, said):
    server.fail(PATH, status, 1)
    with pytest.raises(ServiceError, match=said):
        remote.whole()
    assert len(server.log) == 1
    assert remote.whole().read_bytes() == CONTENT


def test_a_stall_is_an_error_and_not_an_absence(remote, server, store):
    store.client.patience = replace(store.client.patience, silence_s=0.03)
    server.fail(PATH, "stall")
    with pytest.raises(ServiceError, match="stopped answering, in 4 tries"):
        remote.whole()


@pytest.mark.parametrize("is_whole", [True, False])
def test_a_transfer_that_keeps_being_cut_resumes(remote, server, is_whole):
    server.fail(PATH, "cut", 5 if is_whole else 3)
    assert (remote.whole().read_bytes() if is_whole else remote.read(0, 500_000)) == CONTENT
    assert sum(request.sent_bytes for request in server.log) < 1.2 * len(CONTENT)


def test_a_compressed_transfer_resumes_uncompressed(remote, server):
    server.packs, server.files[PATH] = True, CONTENT.hex().encode()
    server.fail(PATH, "cut", 1)
    assert remote.whole().read_bytes() == CONTENT.hex().encode()
    assert [request.status for request in server.log] == [200, 206]


@pytest.mark.parametrize("has_changed", [True, False])
def test_a_part_is_dropped_if_the_file_changed_or_cannot_resume(remote, server, store, has_changed):
    store.client.patience = replace(store.client.patience, tries=1)
    server.fail(PATH, "cut", 1)
    with pytest.raises(ServiceError, match="was cut"):
        remote.whole()
    store.client.patience = replace(store.client.patience, tries=2)
    if has_changed:
        server.files[PATH] = CONTENT[::-1]
    else:
        server.fail(PATH, "no ranges")
    assert remote.whole().read_bytes() == server.files[PATH]


@pytest.mark.parametrize("headers", [{}, {"Content-Type": "text/html"}])
def test_a_web_page_is_not_taken_for_data_and_is_not_kept(remote, server, headers):
    server.fail(PATH, "page", 1, **headers)
    with pytest.raises(ServiceError, match="a web page in place of data"):
        remote.whole()
    assert remote.whole().read_bytes() == CONTENT


@pytest.mark.parametrize("packs", [True, False])
def test_a_file_over_the_limit_is_refused_even_if_it_comes_compressed(server, store, packs):
    server.packs, server.files[PATH] = packs, bytes(2_000_000)
    with pytest.raises(ServiceError, match="larger than the limit of 1 MB"):
        store.remote(URL, 1e6).whole()


def test_redirects_stay_on_the_mirror_and_are_limited(remote, server, store):
    hops = {"a.example/1": "https://b.example/2", "b.example/2": "/3"}
    server.files |= hops | {"b.example/3": f"{server.url}/{PATH}", "a.example/loop": "loop"}
    assert store.remote("https://a.example/1", 1e6).whole().read_bytes() == CONTENT
    with pytest.raises(ServiceError, match="redirected more than 5 times"):
        store.remote("https://a.example/loop", 1e6).whole()


def test_only_secure_addresses_are_accepted(server, store):
    for url in (f"http://{PATH}", "file:///data", f"https://user@{PATH}", server.url):
        with pytest.raises(ServiceError, match="not a secure address"):
            store.client.address(url)
    with pytest.raises(InputError, match="not an address"):
        Client("my-mirror")


@pytest.mark.parametrize(
    "options",
    [
        {"predictor": "yes"},
        {"compress": "zstd", "bigtiff": "yes"},
        {"driver": "GTiff", "compress": "deflate", "blockysize": 20, "endianness": "big"},
    ],
    ids=["COG", "BigTIFF", "strips"],
)
def test_a_window_has_the_file_s_values_and_costs_the_size_that_was_said(server, store, options):
    server.files[PATH] = geotiff(VALUES, 10, 20, 0.01, **options)
    image, window = Image.open(store.remote(URL, 1e7)), Window(250, 300, 20, 30)
    said_bytes, server.log[:] = image.remote.lacking_bytes(image.spans(window).values()), []
    assert (image.read(window) == VALUES[300:330, 250:270]).all()
    assert image.transform * (250, 300) == pytest.approx((12.5, 17))
    sent_bytes = sum(request.sent_bytes for request in server.log)
    assert said_bytes == sent_bytes < len(server.files[PATH]) / 3


def test_an_overview_covers_the_same_ground(server, store):
    blocks = VALUES[:300, :350].repeat(2, 0).repeat(2, 1)
    server.files[PATH] = geotiff(blocks, 10, 20, 0.01)
    image = Image.open(store.remote(URL, 1e7)).coarsened(2)
    assert (image.read(image.window((9, 19.005, 10.995, 21))) == VALUES[:50, :50]).all()


def test_a_server_that_ignores_ranges_gives_the_same_window(server, store):
    server.files[PATH] = geotiff(VALUES, 10, 20, 0.01)
    server.fail(PATH, "no ranges")
    assert (
        Image.open(store.remote(URL, 1e7)).read(Window(5, 400, 9, 9)) == VALUES[400:409, 5:14]
    ).all()
    assert len(server.log) == 2


@pytest.mark.parametrize("kept", [slice(0, 10), slice(0, -5000), slice(100, None)])
def test_a_damaged_raster_is_an_error_and_not_zeros(server, store, kept):
    server.files[PATH] = geotiff(VALUES, 10, 20, 0.01)[kept]
    with pytest.raises(ServiceError, match="damaged"):
        Image.open(store.remote(URL, 1e7)).read(Window(0, 0, 700, 600))
