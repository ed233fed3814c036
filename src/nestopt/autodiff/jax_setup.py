"""JAX, set up for double precision."""

from nestopt.errors import NestoptError

try:
    import jax
    import jax.numpy as jnp
except ImportError:
    raise NestoptError(
        "Automatic differentiation needs JAX, which cannot be imported. "
        "Install it with: pip install jax"
    ) from None

__all__ = ["jax", "jnp"]

jax.config.update("jax_enable_x64", True)
