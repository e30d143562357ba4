"""A connecting link: two eyes, joined by a narrower shank through fillets."""

import math

import gmsh


def build(
    centres: float = 200,
    eye: float = 70,
    hole: float = 30,
    shank: float = 32,
    radius: float = 25,
    thickness: float = 12,
) -> None:
    """Each argument is a key of the study's [part]. A length arrives in mm, whatever unit it was given in."""
    if not max(hole, shank) < eye:
        raise ValueError(f"hole and shank must be below eye ({eye:g} mm)")
    occ = gmsh.model.occ

    # A fillet's centre is its radius away from both the shank and an eye.
    y = shank / 2 + radius
    x = math.sqrt((eye / 2 + radius) ** 2 - y**2)
    if 2 * x >= centres:
        raise ValueError(f"the fillets need centres above {2 * x:.4g} mm")
    touch = y * eye / (eye + 2 * radius)

    eyes = [(2, occ.addDisk(at, 0, 0, eye / 2, eye / 2)) for at in (0, centres)]
    blank, _ = occ.fuse([(2, occ.addRectangle(0, -touch, 0, centres, 2 * touch))], eyes)
    cuts = [(2, occ.addDisk(at, 0, 0, hole / 2, hole / 2)) for at in (0, centres)]
    for side in (-1, 1):
        cuts += [(2, occ.addDisk(at, side * y, 0, radius, radius)) for at in (x, centres - x)]
        cuts += [(2, occ.addRectangle(x, side * y - radius, 0, centres - 2 * x, 2 * radius))]
    outline, _ = occ.cut(blank, cuts)
    occ.extrude(outline, 0, 0, thickness)
    occ.synchronize()

    # The study can use a physical group's name as it stands, or choose faces under [faces].
    for name, at in (("fixed_eye", 0), ("moving_eye", centres)):
        reach = hole / 2 + 0.1
        faces = gmsh.model.getEntitiesInBoundingBox(at - reach, -reach, -0.1, at + reach, reach, thickness + 0.1, 2)
        gmsh.model.addPhysicalGroup(2, [tag for _, tag in faces], name=name)
