"""Hoists of any depth, with each kind of brake."""

from support import G, hoist, ramp

SPRING = """drive = "spring"
static_force = "{force}"
moving_mass = "150 kg"
spring_stiffness = "400 kN/m"
compression = "0.15 m"
idle_stroke = "0.02 m"
"""
WEIGHT = """drive = "weight"
static_force = "{force}"
weight = "500 kgf"
moving_mass = "1200 kg"
idle_stroke = "0.38 m"
stroke = "0.12 m"
damping = "2 1/s"
"""
BRAKES = {
    "weight": WEIGHT + 'terminal_speed = "0.5 m/s"',
    "weight by throttle": WEIGHT + 'piston_area = "200 cm^2"\norifice_area = "6.9 cm^2"',
    "free spring": SPRING + 'damper = "20 kN s/m"\ndelay = "0.04 s"',
    "throttled spring": SPRING + 'throttle = "5e5 N s^2/m^2"\nstroke = "30 mm"\ndelay = "0.04 s"',
    "ramp": ramp(0.2, 0.5, "{force}"),
    "two-stage": """drive = "two-stage"
static_force = "{force}"
first_force = "{first}"
dead_time = "0.2 s"
rise_time = "0.3 s"
second_time = "1.5 s"
second_rise_time = "0.4 s"
""",
}


def brake(name, force=18000 * G):
    return BRAKES[name].format(force=f"{force:.1f} N", first=f"{0.65 * force:.1f} N")


def shaft(depth, name, direction="lowering", **values):
    """Return a hoist with a 10 t cage on a rope of 80 MN and 7 kg/m, braked at about 2.5 m/s²."""
    rope = 7 * depth
    counterweight = 6000 + rope / 2
    force = 2.5 * (60000 + rope + counterweight) + (10000 + rope - counterweight) * G
    usual = {
        "rotating_mass": "50 t",
        "cage_mass": "10 t",
        "counterweight_mass": f"{counterweight:.0f} kg",
        "length": f"{depth} m",
        "stiffness": f"{80e6 / depth:.0f} N/m",
        "mass_per_length": "7 kg/m",
        # About 5 % of critical damping.
        "decay_rate": f"{0.05 * (80e6 / depth / (10000 + rope / 3)) ** 0.5:.3f} 1/s",
        "direction": direction,
        "speed": "4 m/s" if depth < 100 else "10 m/s",
    }
    return hoist(brake(name, force), **usual | values)
