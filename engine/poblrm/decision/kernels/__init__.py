"""Compiled code, under the same terms as `poblrm.models.kernels`."""
