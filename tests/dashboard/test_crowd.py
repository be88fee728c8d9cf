"""A class opens the dashboard at once. Each visitor speaks the browser's protocol."""

from concurrent.futures import ThreadPoolExecutor

from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.sync.client import connect

from analysis.core.text import markdown_text
from analysis.share import link
from analysis.share.recipe import Writer
from analysis.workflow.methods import NAMES, get_method
from analysis.workflow.study import Study
from tests.samples import SMALL


def numbers_shown(port, page, seed):
    request, numbers = BackMsg(), {}
    study = link.pack(Writer().study(Study(example=page, simulation=SMALL)))
    request.rerun_script.page_name = page
    request.rerun_script.query_string = f"seed={seed}&study={study}"
    address = f"ws://127.0.0.1:{port}/_stcore/stream"
    with connect(address, max_size=None, proxy=None, ping_interval=None, open_timeout=180) as line:
        line.send(request.SerializeToString())
        while True:
            message = ForwardMsg.FromString(line.recv(timeout=300))
            element = message.delta.new_element
            assert not element.HasField("exception"), element.exception.message
            if element.HasField("metric"):
                numbers[element.metric.label] = element.metric.body
            if numbers and message.HasField("script_finished"):
                return numbers


def test_ten_visitors_at_once_get_the_right_numbers(server):
    visitors = [(name, seed) for seed in (11, 12, 13) for name in NAMES][:10]
    with ThreadPoolExecutor(len(visitors)) as pool:
        shown = list(pool.map(lambda visitor: numbers_shown(server.port, *visitor), visitors))
    for (name, seed), numbers in zip(visitors, shown, strict=True):
        method = get_method(name)
        alone = method.run(
            Study(example=name, simulation=SMALL).recordings(), method.settings(seed=seed)
        )
        assert numbers == {markdown_text(n.label): markdown_text(n) for n in alone.headlines()}
