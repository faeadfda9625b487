def test_going_back_does_not_restore_a_role(instance, visit):
    number = instance.script("""
        make_account("registrar", "registrar")
        print(make_account("owner").pk, end="")
    """)
    instance.start()
    address, first = f"/admin/accounts/account/{number}/change/", visit("registrar")

    def save(page):
        with page.expect_navigation():
            page.click("[name=_save]")

    for page, role in ((first, "expert"), (first.context.new_page(), "registrant")):
        page.goto(address)
        page.select_option("[name=role]", role)
        save(page)
    first.go_back()
    first.fill("[name=display_name]", "Renamed")
    save(first)
    instance.script('assert Account.objects.get(display_name="Renamed").role == "registrant"')
