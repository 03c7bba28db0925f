"""The words by which headings and values show that a column is about people, or about something else."""


def _set(text: str) -> frozenset[str]:
    return frozenset(text.split())


# In headings. Two neighbouring words count joined too, as in `first name`.
ROLES = _set("""
    person people individual employee emp staff worker personnel colleague manager supervisor customer cust
    client patient student pupil teacher tutor instructor doctor physician surgeon nurse therapist user member
    subscriber owner holder cardholder policyholder applicant candidate respondent participant subject donor
    guest passenger driver tenant landlord resident citizen voter taxpayer borrower buyer seller payer payee
    recipient sender beneficiary contact agent rep salesperson salesman cashier clerk author reviewer assignee
    player athlete parent mother father guardian spouse child kin volunteer technician operator officer by
    mitarbeiter kunde cliente empleado paciente employe
""")
NAMES = _set("""
    firstname lastname surname forename givenname familyname middlename maidenname fullname nickname fname
    lname vorname nachname prenom apellido apellidos cognome sobrenome voornaam achternaam nazwisko 姓名 氏名
    фио фамилия
""")
NAME_ABROAD = _set("names nom nombre nome naam namn navn имя 名前")
LOGINS = _set("username login screenname handle")
PHONES = _set("""
    phone telephone tel mobile cell cellphone fax msisdn whatsapp contact telefon telefono telefone handy
    phonenumber telefonnummer
""")
NATIONAL_IDS = _set("""
    ssn socialsecurity sin nino nationalid nationalinsurance ni nhs passport taxid tin licence license mrn
    medicalrecord aadhaar aadhar pan cpf dni nif bsn pesel personnummer nric curp rut badge
""")
ACCOUNTS = _set("account acct acc iban card creditcard bankaccount policy konto kontonummer cuenta compte")
ADDRESSES = _set(
    "address addr street residence adresse anschrift strasse direccion domicilio indirizzo adres"
)
KEYS = _set("id uid uuid guid no nr num number code key ref identifier")
# What describes a person and does not name one, as in `customer type`.
TRAITS = _set("""
    type kind class category segment group tier level status role title job occupation grade rank position
    gender sex race ethnicity language nationality education diagnosis city town state country region county
    district department dept team source channel plan rating
""")
ORGANISATIONS = _set("""
    shop store branch outlet company firm business organisation organization supplier vendor merchant school
    hospital clinic hotel restaurant office warehouse depot site plant station
""")
THINGS = ORGANISATIONS | _set("""
    product item article sku ean upc gtin isbn barcode brand model make part material drug species breed
    variety colour color city town village state country region county district province place location
    destination origin airport port neighbourhood neighborhood borough island zip postcode postal tract geoid
    fips department dept team project course category file host ledger gl month day
""")
OWNERS = ROLES | THINGS | ACCOUNTS | PHONES
QUANTITIES = _set("""
    amount amt balance total sum count price cost fee charge bill value revenue sales income salary wage pay
    limit age length duration minutes calls size bytes population gdp cap volume score rate spend debt
    time timestamp date year years
""")
# Beside these, a column that is just called `name` names people, or things.
SAID_OF_PEOPLE = ROLES - {"by"} | _set("age sex gender salary wage income email phone dob birth diagnosis")
SAID_OF_THINGS = _set("""
    price cost stock sku brand product item quantity qty units population latitude lat area elevation mpg
    calories species manufacturer
""")

# In values, as parts of patterns: 12 Mill Road; 12 rue Verte and Via Roma 12; Hauptstraße 12.
STREETS_LAST = "street|st|road|rd|avenue|ave|lane|ln|drive|dr|boulevard|blvd|way|court|ct|place|terrace|close"
STREETS_FIRST = "rue|avenue|boulevard|calle|avenida|rua|via|viale|piazza|ul"
STREETS_JOINED = "straße|strasse|str|weg|platz|gasse|allee|straat|laan|gatan|vägen|vej"
NOT_IN_NAMES = _set("""
    ltd inc llc plc gmbh corp company group university college school hospital street road avenue park city
    county island north south east west new saint st fort port lake
""")
# Common given names and surnames of many countries, less those that are everyday words or well-known places.
PEOPLE = _set("""
    mr mrs ms miss dr aaron abdul ada adam adams ahmad ahmed aisha alan albert alejandro alex alexander ali
    alice allen amanda amelia amir amit amy ana anderson andrea andreas andrew angela anil ann anna anne
    anthony antonio arjun arthur ashley barbara ben benjamin beth betty bob brandon brenda brian bruno
    campbell carl carla carlos carmen carol caroline carter catherine charles chen chloe chris christine
    christopher claire clara clark claudia cohen cynthia dan dana daniel dave david davies davis deborah
    dennis diana diane diego dmitri donald donna dorothy dubois edward elena elizabeth ella emily emma eric
    erik erin ethan eva evans eve fatima felix fernandez fernando fiona fischer francesco francisco frank fred
    gabriel garcia gary george giovanni giulia giuseppe gomez gonzalez grace greg gupta hannah hans harris
    harry hassan heather heidi helen henry hernandez hiroshi huang hugo ian ibrahim igor ines ingrid irene
    isaac isabel isabella ivan ivanov jack jacob james jan jane janet jason javier jean jeff jeffrey jennifer
    jessica jim joan joao joe johan john johnson jonas jonathan jones jorge jose joseph joshua juan judy julia
    julie justin karen karl kate katherine kathleen kelly kenji kenneth kevin khan kim kimberly klaus kowalski
    kumar kyle larry lars laura lauren lee lena leo lewis li liam linda lisa liu lopez louis luca lucas lucia
    lucy luis lukas luke manuel marco margaret maria marie mario mark marta martha martin martinez mary
    matthew maya megan mehmet mei melissa meyer mia michael michelle miguel mike miller mohamed mohammed moore
    muhammad muller murphy nadia nancy natalia natalie nathan nguyen nicholas nicole nina noah nora novak olga
    oliver olivia omar oscar pablo pamela patel patricia patrick paul paula pedro perez peter philip pierre
    piotr priya rachel rahul raj ramirez ravi rebecca ricardo richard robert roberto roberts robinson
    rodriguez ronald rosa rossi ruth ryan sam samantha samuel sanchez sandra sara sarah sato schmidt schneider
    scott sean sergei sharma sharon silva simon singh smith sofia sophia sophie stefan stephanie stephen steve
    steven susan suzuki tanaka taylor teresa thomas thompson tim timothy tom tony tran tyler victor vincent
    walker walter wang weber wei wendy william williams wilson wright wu yang yuki yusuf zhang zoe
""")
