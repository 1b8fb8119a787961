from oracles.webgraph.decoding import Decoder as Decoder
from oracles.webgraph.decoding import Union as Union
