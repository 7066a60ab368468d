from django.contrib.admin import apps


class StaffAdminConfig(apps.SimpleAdminConfig):
    """Django's admin with our site. Its modules are found when the URLs load, so that commands start fast."""

    default = False
    default_site = "settlement.staff.site.StaffSite"
