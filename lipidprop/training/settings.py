"""What shapes a training run."""

from dataclasses import dataclass

from lipidprop.features.descriptor_set import DescriptorSet


@dataclass(frozen=True)
class Settings:
    """The defaults are those of the shipped models, chosen with training methods left out."""

    descriptors: str | DescriptorSet = "default"
    seed: int = 0
    steps: int = 6000
    batch_size: int = 512
    width: int = 128
    selectivities: int = 12
    learning_rate: float = 4e-3
    weight_decay: float = 0.3
    # How often a lipid is shown as its sum composition, so that sums learn from named chains too.
    sum_rate: float = 0.2
    # How often its class is hidden, so that descriptors alone can place a class never seen.
    hidden_class_rate: float = 0.1
    # How far a method is expected to move a lipid from the shared index.
    departure: float = 0.15
    # Degrees of freedom of the Student-t loss. Few of them make misannotations nearly weightless.
    tail: float = 2.0

    def steps_for(self, rows: int) -> int:
        """A small corpus needs fewer steps: no more than 300 passes over it."""
        return min(self.steps, 300 * -(-rows // self.batch_size))


@dataclass(frozen=True)
class FineTuningSettings(Settings):
    """For going on from a trained network. Chosen on labs and classes that the benchmark of it does not use."""

    steps: int = 1000
    learning_rate: float = 3e-3
    weight_decay: float = 0.0
    departure: float = 0.3
    # Warps start from a plain gradient, and have far to go.
    setup_learning_rate: float = 0.03
    # The typical change that is allowed in what the network already knew: in the elution outputs, and in
    # tenths of log CCS.
    elution_drift: float = 0.03
    ccs_drift: float = 0.02

    def steps_for(self, rows: int) -> int:
        """A large corpus needs more: at least 50 passes over it."""
        return max(self.steps, 50 * rows // self.batch_size)


@dataclass(frozen=True)
class Hardware:
    """Lightning's options of the same names."""

    accelerator: str = "auto"
    devices: str = "1"
    strategy: str = "auto"
