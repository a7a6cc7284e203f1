{% for name in ("times", "plans", "gantt", "controls", "finding", "gestures", "tables") %}
{% include name + ".js" %}
{% endfor %}
